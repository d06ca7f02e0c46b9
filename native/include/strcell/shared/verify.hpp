#pragma once

#include <cstdint>
#include <vector>

#include "writing.hpp"

namespace strcell::shared {

/// Checks every invariant of a map that nobody is editing, and the checksum of every entry.
class Verifier {
 public:
  explicit Verifier(const Session& session)
      : session_(session),
        view_(session.view()),
        memory_(view_.memory),
        is_unclaimed_(static_cast<std::size_t>(memory_.size() / granule)) {}

  /// Throws `ErrorCode::corrupted`.
  void run() {
    for (const Shard& shard : view_.shards()) check_arena(Arena(memory_, shard));
    for (const Shard& shard : view_.shards()) {
      check_free_lists(Arena(memory_, shard));
      claim_chain(memory_.load<Ref>(shard.base + field::building), Form::unfinished, true);
      claim_chain(memory_.load<Ref>(shard.base + field::discarded), Form::piece, true);
      check_index(shard);
      check_tree(shard);
    }
    expect_sound(unclaimed_ == 0);
    Session::expect_intact(memory_);
  }

 private:
  struct Counts {
    std::uint64_t entries = 0;
    std::uint64_t bytes = 0;
    std::uint32_t leases = 0;
  };

  /// From a cold disk any read may be slow, so it beats for every block, every bucket and every so many
  /// bytes.
  static constexpr std::size_t bytes_per_beat = 1 << 16;

  void check_arena(const Arena& arena) {
    bool follows_free = false;
    bool has_hand = false;
    for (Ref ref = arena.start(); ref != arena.end(); view_.beat()) {
      const Block found = arena.block_at(ref);
      expect_sound(found.follows_free == follows_free && !(follows_free && found.form == Form::free));
      follows_free = found.form == Form::free;
      expect_sound(follows_free
                       ? memory_.load<std::uint32_t>(offset_of(found.end()) - 4) == found.granules
                       : found.granules >= (found.form == Form::piece ? Layout::min_piece
                                                                      : arena.shard().layout.min_block));
      has_hand = has_hand || ref == arena.hand();
      is_unclaimed_[ref] = found.granules >= Layout::min_piece;
      unclaimed_ += is_unclaimed_[ref] ? 1 : 0;
      ref = found.end();
    }
    expect_sound(has_hand);
  }

  /// Each block belongs to exactly one list or chain.
  Block claim(Ref ref) {
    expect_sound(ref < is_unclaimed_.size() && is_unclaimed_[ref]);
    is_unclaimed_[ref] = false;
    --unclaimed_;
    view_.beat();
    return Block::at(memory_, ref);
  }

  /// A chain that is being freed may have lost its first block.
  void claim_chain(Ref ref, Form first, bool may_start_later) {
    for (bool is_first = true; ref != 0; is_first = false) {
      const Block part = claim(ref);
      expect_sound((is_first && part.form == first) ||
                   ((!is_first || may_start_later) && part.form == Form::piece));
      ref = memory_.load<Ref>(part.link());
    }
  }

  void check_free_lists(const Arena& arena) {
    const auto classes = memory_.load<std::uint64_t>(arena.shard().base + field::classes);
    std::uint64_t granules = 0;
    for (unsigned size_class = 0; size_class < 64; ++size_class) {
      Ref ref = memory_.load<Ref>(arena.list(size_class));
      expect_sound((ref != 0) == ((classes >> size_class & 1) != 0));
      for (Ref previous = 0; ref != 0;) {
        const Block listed = claim(ref);
        expect_sound(listed.form == Form::free && arena.contains(ref) &&
                     Arena::class_of(listed.granules) == size_class);
        expect_sound(previous == 0 || memory_.load<Ref>(listed.start() + block::previous_free) == previous);
        granules += listed.granules;
        previous = ref;
        ref = memory_.load<Ref>(listed.start() + block::next_free);
      }
    }
    expect_sound(granules == arena.free_granules());
  }

  void check_index(const Shard& shard) {
    const Index index(memory_, shard);
    std::vector<std::uint32_t> passed(shard.layout.buckets);
    Counts counts;
    for (std::uint32_t number = 0; number < shard.layout.buckets; ++number, view_.beat()) {
      index.for_each_in(index.after(number),
                        [&](Slot slot) { memory_.prefetch(offset_of(index.head(slot))); });
      index.for_each_in(number, [&](Slot slot) {
        const Hash hash = check_entry(shard, slot, counts);
        for (std::uint32_t at = hash.bucket(shard.layout); at != number; at = index.after(at))
          expect_sound(++passed[at] <= index.passed(at));
      });
    }
    expect_sound(counts.entries == memory_.load<std::uint64_t>(shard.base + field::entries) &&
                 counts.bytes == memory_.load<std::uint64_t>(shard.base + field::bytes) &&
                 counts.leases == index.leases());
  }

  Hash check_entry(const Shard& shard, Slot slot, Counts& counts) {
    const Index index(memory_, shard);
    const Entry entry(memory_, index.head(slot), view_.has_numbers);
    claim_chain(entry.head().ref, Form::head, false);
    const std::string_view key = entry.key(key_);
    const Hash hash = entry.hash(session_.hasher);
    expect_sound((index.mark(slot) & Hash::tag_mask) == hash.tag() &&
                 memory_.load<std::uint32_t>(entry.head().start() + block::checksum) ==
                     checksum_of(session_, hash, value_of(entry)));
    const auto first_in = [&](const Shard& searched) {
      return Index(memory_, searched).find(hash, [&](Ref head) {
        const Entry other(memory_, head, view_.has_numbers);
        return hash.kind == Kind::entry ? other.has_key(key) : other.term(lease::hash) == hash.bits;
      });
    };
    // No other slot has the same key.
    const Shard& home = view_.home(hash);
    const std::optional<Slot> first = first_in(shard);
    expect_sound(first && index.head(*first) == entry.head().ref);
    expect_sound(&shard == &home ||
                 (view_.is_moving() && &shard == &view_.former_home(hash) && !first_in(home)));
    if (hash.kind == Kind::entry) {
      ++counts.entries;
      counts.bytes += static_cast<std::uint64_t>(content_size(view_, entry));
    } else {
      expect_sound(key.size() >= lease::name);
      ++counts.leases;
    }
    return hash;
  }

  std::string_view value_of(const Entry& entry) {
    char* out = value_.resize(entry.value_size()).data();
    entry.for_each_part(entry.key_size(), entry.value_size(),
                        [&](Offset at, std::size_t done, std::size_t size) {
                          for (std::size_t from = 0; from < size; from += bytes_per_beat, view_.beat())
                            std::ranges::copy(memory_.bytes(at + from, std::min(size - from, bytes_per_beat)),
                                              out + done + from);
                        });
    return value_.view();
  }

  void check_tree(const Shard& shard) const {
    const Index index(memory_, shard);
    const unsigned height = shard.layout.height;
    std::uint32_t nodes = shard.layout.buckets;
    for (unsigned level = 0; level <= height; ++level) {
      const std::uint32_t parents = (nodes + Layout::branches - 1) / Layout::branches;
      for (std::uint32_t number = 0; number < (level == height ? 1 : parents * Layout::branches); ++number)
        expect_sound(index.node(level, number) == (number < nodes ? index.highest_below(level, number) : 0));
      nodes = parents;
    }
  }

  const Session& session_;
  const View& view_;
  Memory memory_;
  /// For each granule, whether a block starts there that no list or chain has been seen to hold.
  std::vector<bool> is_unclaimed_;
  std::uint64_t unclaimed_ = 0;
  Scratch key_;
  Scratch value_;
};

}  // namespace strcell::shared

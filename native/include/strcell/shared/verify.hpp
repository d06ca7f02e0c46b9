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
        memory_(session.memory),
        layout_(session.layout),
        is_unclaimed_(static_cast<std::size_t>(memory_.size() / granule)) {}

  /// Throws `ErrorCode::corrupted`.
  void run() {
    for (unsigned shard = 0; shard < layout_.shards; ++shard) check_arena(Arena(session_, shard));
    for (unsigned shard = 0; shard < layout_.shards; ++shard) {
      check_free_lists(Arena(session_, shard));
      claim_chain(memory_.load<Ref>(layout_.start_of(shard) + field::building), Form::unfinished, true);
      claim_chain(memory_.load<Ref>(layout_.start_of(shard) + field::discarded), Form::piece, true);
      check_index(shard);
      check_tree(Index(session_, shard));
    }
    expect_sound(unclaimed_ == 0);
    session_.expect_intact();
  }

 private:
  void beat_now_and_then() {
    if (++steps_ % 1024 == 0) session_.beat();
  }

  void check_arena(const Arena& arena) {
    bool follows_free = false;
    bool has_hand = false;
    for (Ref ref = arena.start(); ref != arena.end(); beat_now_and_then()) {
      const Block found = arena.block_at(ref);
      expect_sound(found.follows_free == follows_free && !(follows_free && found.form == Form::free));
      follows_free = found.form == Form::free;
      expect_sound(follows_free ? memory_.load<std::uint32_t>(offset_of(found.end()) - 4) == found.granules
                                : found.granules >=
                                      (found.form == Form::piece ? Layout::min_piece : layout_.min_block));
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
    beat_now_and_then();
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
    const auto classes = memory_.load<std::uint64_t>(layout_.start_of(arena.shard()) + field::classes);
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

  void check_index(unsigned shard) {
    const Index index(session_, shard);
    std::vector<std::uint32_t> passed(layout_.buckets);
    std::uint64_t entries = 0;
    std::uint64_t bytes = 0;
    for (std::uint32_t number = 0; number < layout_.buckets; ++number) {
      for (unsigned place = 0; place < bucket::slots; ++place) {
        memory_.prefetch(offset_of(index.head({index.after(number), place})));
        if (index.mark({number, place}) == 0) continue;
        const Hash hash = check_entry(index, {number, place}, bytes);
        expect_sound(hash.home(layout_) == shard);
        for (std::uint32_t at = hash.bucket(layout_); at != number; at = index.after(at))
          expect_sound(++passed[at] <= index.passed(at));
        ++entries;
      }
    }
    expect_sound(entries == memory_.load<std::uint64_t>(index.base() + field::entries) &&
                 bytes == memory_.load<std::uint64_t>(index.base() + field::bytes));
  }

  Hash check_entry(const Index& index, Slot slot, std::uint64_t& bytes) {
    const Settings& settings = session_.settings;
    const bool has_number = settings.values == ValueType::number;
    const Entry entry(memory_, index.head(slot), has_number);
    claim_chain(entry.head().ref, Form::head, false);
    const std::string_view key = entry.key(key_);
    const std::string_view value = entry.copy_value(value_);
    const Hash hash{session_.hasher.portable(key)};
    expect_sound((index.mark(slot) & Hash::tag_mask) == hash.tag() &&
                 memory_.load<std::uint32_t>(entry.head().start() + block::checksum) ==
                     checksum_of(session_, hash, value));
    // No earlier slot has the same key.
    const std::optional<Slot> first =
        index.find(hash, [&](Ref head) { return Entry(memory_, head, has_number).has_key(key); });
    expect_sound(first && index.head(*first) == entry.head().ref);
    bytes += key.size() + (has_number ? 8 : value.size());
    return hash;
  }

  void check_tree(const Index& index) const {
    std::uint32_t nodes = layout_.buckets;
    for (unsigned level = 0; level <= layout_.height; ++level) {
      const std::uint32_t parents = (nodes + Layout::branches - 1) / Layout::branches;
      for (std::uint32_t number = 0; number < (level == layout_.height ? 1 : parents * Layout::branches);
           ++number)
        expect_sound(index.node(level, number) == (number < nodes ? index.highest_below(level, number) : 0));
      nodes = parents;
    }
  }

  const Session& session_;
  Memory memory_;
  const Layout& layout_;
  /// For each granule, whether a block starts there that no list or chain has been seen to hold.
  std::vector<bool> is_unclaimed_;
  std::uint64_t unclaimed_ = 0;
  std::uint64_t steps_ = 0;
  Scratch key_;
  Scratch value_;
};

}  // namespace strcell::shared

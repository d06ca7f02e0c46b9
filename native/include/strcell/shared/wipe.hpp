// Emptying a shared map of all but its locks. The caller holds every lane. It changes nothing that it goes
// by, so it can be cut short and done again.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "arena.hpp"
#include "index.hpp"

namespace strcell::shared {

class Wiper {
 public:
  /// It does all that can fail, and changes nothing.
  explicit Wiper(const View& view) : view_(view), memory_(view.memory) {
    for (const Shard& shard : view.shards()) {
      if (Index(memory_, shard).leases() != 0) find_locks(shard);
    }
    std::ranges::sort(locks_, {}, &Lock::head);
    // Only damage makes two overlap.
    const auto overlap = [](const Lock& first, const Lock& second) {
      return second.head - first.head < first.shard->layout.min_block;
    };
    locks_.erase(std::unique(locks_.begin(), locks_.end(), overlap), locks_.end());
    for (const Lock& lock : locks_) {
      const Index index(memory_, *lock.shard);
      kept_.emplace_back(index.mark_offset(lock.slot), 8);
      kept_.emplace_back(index.head_offset(lock.slot), 4);
      kept_.emplace_back(offset_of(lock.head), offset_of(lock.shard->layout.min_block));
    }
    std::ranges::sort(kept_);
  }

  /// The counts of hits and the like stay.
  void run() const {
    for (const Shard& shard : view_.shards()) {
      zero(shard);
      format(shard);
    }
    for (const Lock& lock : locks_) {
      const Index index(memory_, *lock.shard);
      index.count_passing(lock.hash, lock.slot, 1);
      index.raise_tree(lock.slot);
    }
  }

 private:
  struct Lock {
    const Shard* shard;
    Slot slot;
    Hash hash;
    Ref head;
  };

  void find_locks(const Shard& shard) {
    const Index index(memory_, shard);
    for (std::uint32_t number = 0; number < shard.layout.buckets; ++number) {
      index.for_each_in(number, [&](Slot slot) {
        if (index.kind(slot) == Kind::lock) keep_if_sound(shard, slot);
      });
    }
    view_.beat();
  }

  void keep_if_sound(const Shard& shard, Slot slot) {
    const Index index(memory_, shard);
    try {
      const Block head = Arena(memory_, view_.shard_of(index.head(slot))).block_at(index.head(slot));
      const Entry entry(memory_, head.ref, view_.has_numbers);
      const Hash hash{entry.term(lease::hash), entry.kind()};
      if (head.form == Form::head && head.granules == shard.layout.min_block &&
          entry.key_size() == lease::name && memory_.load<Ref>(head.link()) == 0 &&
          hash.tag() == (index.mark(slot) & Hash::tag_mask))
        locks_.push_back({&shard, slot, hash, head.ref});
    } catch (const Error&) {
      // This is how damage is mended.
      return;
    }
  }

  void zero(const Shard& shard) const {
    // Word by word, for those who read hints without the lock.
    const auto zero_words = [&](Offset from, Offset to) {
      for (Offset at = from; at < to; at += 4) memory_.store<std::uint32_t>(shard.base + at, 0);
    };
    zero_words(field::building, field::hits);
    zero_words(field::spared, field::journal);
    const Offset root = shard.base + shard.layout.levels[shard.layout.height];
    memory_.store<Urgency>(root, 0);
    zero_all_but_kept(shard.base + field::journal, root);
    zero_all_but_kept(root + 8, offset_of(shard.end));
    memory_.store(shard.base + field::leases,
                  static_cast<std::uint32_t>(std::ranges::count(locks_, &shard, &Lock::shard)));
  }

  void zero_all_but_kept(Offset from, Offset to) const {
    constexpr Offset step = 1 << 20;
    for (auto next = std::ranges::lower_bound(kept_, Range{from, 0}); from < to; view_.beat()) {
      const Offset end = std::min({to, from + step, next != kept_.end() ? next->first : to});
      memory_.zero_sparsely(from, end);
      from = end;
      if (next != kept_.end() && next->first == end) from += (next++)->second;
    }
  }

  void format(const Shard& shard) const {
    Journal journal(memory_, shard.base);
    const Arena arena(memory_, shard);
    Ref from = shard.start;
    for (auto lock = std::ranges::lower_bound(locks_, from, {}, &Lock::head);
         lock != locks_.end() && lock->head < shard.end; ++lock) {
      const Block head{lock->head, shard.layout.min_block, Form::head, lock->head != from};
      arena.format(journal, from, head.ref);
      journal.commit();
      memory_.store(head.start(), head.word());
      from = head.end();
    }
    arena.format(journal, from, shard.end);
    journal.commit();
    arena.advertise();
  }

  /// An offset and a size.
  using Range = std::pair<Offset, Offset>;

  const View& view_;
  Memory memory_;
  /// Both in order of address.
  std::vector<Lock> locks_;
  std::vector<Range> kept_;
};

}  // namespace strcell::shared

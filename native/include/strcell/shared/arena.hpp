#pragma once

#include <bit>
#include <cstdint>

#include "block.hpp"
#include "journal.hpp"
#include "view.hpp"

namespace strcell::shared {

/// The blocks of one shard, whose lock the caller holds. No two free ones are neighbours, and the hand is
/// always where one starts. Each edit is a part of the caller's transaction.
class Arena {
 public:
  /// Sizes below this have a free list each, and each power of two above it has one.
  static constexpr std::uint32_t exact_classes = 32;

  Arena(const Memory& memory, const Shard& shard) noexcept
      : memory_(memory),
        layout_(shard.layout),
        shard_(shard),
        base_(shard.base),
        start_(shard.start),
        end_(shard.end) {}

  static unsigned class_of(std::uint32_t granules) noexcept {
    return granules < exact_classes ? granules
                                    : exact_classes - 6 + static_cast<unsigned>(std::bit_width(granules));
  }

  const Shard& shard() const noexcept { return shard_; }
  Ref start() const noexcept { return start_; }
  Ref end() const noexcept { return end_; }
  bool contains(Ref ref) const noexcept { return ref - start_ < layout_.arena_granules; }
  Offset list(unsigned size_class) const noexcept {
    return base_ + field::free_lists + Offset{size_class} * 4;
  }

  /// It may be read without the lock, as a hint.
  std::uint32_t free_granules() const { return memory_.load<std::uint32_t>(base_ + field::free); }

  Block block_at(Ref ref) const {
    const Block found = Block::at(memory_, ref);
    expect_sound(contains(ref) && found.granules <= end_ - ref);
    return found;
  }

  Ref after(const Block& found) const noexcept { return found.end() == end_ ? start_ : found.end(); }

  Ref hand() const {
    const Ref ref = memory_.load<Ref>(base_ + field::hand);
    return ref == 0 ? start_ : ref;
  }

  /// Between transactions.
  void move_hand(Ref ref) const { memory_.store(base_ + field::hand, ref); }

  /// Whether an entry there would meet the hand before it has had a fair time to be used.
  bool is_just_ahead_of_hand(Ref ref) const {
    const Ref from = memory_.load<Ref>(base_ + field::hand);
    return from != 0 && (ref - from + (ref < from ? layout_.arena_granules : 0)) < layout_.arena_granules / 4;
  }

  /// A small free block of at least `granules`, or 0.
  Ref fitting(std::uint32_t granules) const {
    const unsigned own = class_of(granules);
    std::uint64_t classes = memory_.load<std::uint64_t>(base_ + field::classes) >> own;
    if (own >= exact_classes && (classes & 1) != 0 &&
        block_at(memory_.load<Ref>(list(own))).granules < granules)
      --classes;
    return classes == 0 ? 0 : memory_.load<Ref>(list(own + static_cast<unsigned>(std::countr_zero(classes))));
  }

  /// The class of its largest free block, or 0. It may be read without the lock, as a hint.
  unsigned largest_class() const {
    return static_cast<unsigned>(std::bit_width(memory_.load<std::uint64_t>(base_ + field::classes) >> 1));
  }

  /// One of the largest free blocks, or 0 if that is under `least`, which is an exact class.
  Ref largest(std::uint32_t least) const {
    const unsigned size_class = largest_class();
    return size_class < least ? 0 : memory_.load<Ref>(list(size_class));
  }

  /// Makes a block of up to `granules` from the start of a listed one.
  Block take(Journal& journal, Ref ref, std::uint32_t granules, Form form) const {
    const Block whole = block_at(ref);
    expect_sound(whole.form == Form::free && whole.granules >= Layout::min_piece);
    unlist(journal, whole);
    const Block taken{ref, std::min(granules, whole.granules), form, false};
    journal.set(taken.start(), taken.word());
    if (taken.granules != whole.granules) {
      make_free(journal, taken.end(), whole.granules - taken.granules);
      // Where the next entry of this size would end.
      memory_.prefetch(offset_of(taken.end()) + 64, 3);
    } else if (whole.end() != end_) {
      journal.add<std::uint32_t>(offset_of(whole.end()), -std::int64_t{Block::follows_free_bit});
    }
    return taken;
  }

  void release(Journal& journal, const Block& used) const {
    Ref first = used.ref;
    Ref last = used.end();
    if (last != end_) {
      const Block next = block_at(last);
      if (next.form == Form::free) {
        unlist(journal, next);
        last = next.end();
      } else {
        journal.set(next.start(), next.word() | Block::follows_free_bit);
      }
    }
    if (used.follows_free) {
      const Block previous = block_at(first - memory_.load<std::uint32_t>(used.start() - 4));
      expect_sound(previous.form == Form::free && previous.end() == first);
      unlist(journal, previous);
      first = previous.ref;
      // So that freeing it again is seen as damage.
      journal.set<std::uint32_t>(used.start(), 0);
    }
    make_free(journal, first, last - first);
    if (const Ref at = hand(); at > first && at < last)
      journal.set(base_ + field::hand, last == end_ ? start_ : last);
  }

  /// Makes a stretch that has no blocks a free one. The block before it is in use.
  void format(Journal& journal, Ref from, Ref to) const {
    if (from != to) make_free(journal, from, to - from);
  }

  /// Brings the hint of whether it has room to lend up to date.
  void advertise() const {
    const Lanes bit = only(shard_.lane);
    const Lanes wanted =
        free_granules() > 2 * layout_.slack && largest_class() >= layout_.min_block ? bit : 0;
    if ((memory_.load<Lanes>(shard_.lenders) & bit) == wanted) return;
    memory_.update<Lanes>(shard_.lenders, [&](Lanes lenders) { return (lenders & ~bit) | wanted; });
  }

 private:
  void make_free(Journal& journal, Ref ref, std::uint32_t granules) const {
    const Block made{ref, granules, Form::free, false};
    journal.set(made.start(), made.word());
    journal.set(offset_of(made.end()) - 4, granules);
    if (granules < Layout::min_piece) return;
    const unsigned size_class = class_of(granules);
    const Ref next = memory_.load<Ref>(list(size_class));
    journal.set(made.start() + block::next_free, next);
    journal.set(list(size_class), ref);
    if (next != 0) {
      expect_sound(contains(next));
      journal.set(offset_of(next) + block::previous_free, ref);
    } else {
      toggle_class(journal, size_class);
    }
    journal.add<std::uint32_t>(base_ + field::free, granules);
  }

  /// The first block of a list has no previous one, whatever that word holds.
  void unlist(Journal& journal, const Block& listed) const {
    if (listed.granules < Layout::min_piece) return;
    const unsigned size_class = class_of(listed.granules);
    const Ref next = memory_.load<Ref>(listed.start() + block::next_free);
    if (memory_.load<Ref>(list(size_class)) == listed.ref) {
      journal.set(list(size_class), next);
      if (next == 0) toggle_class(journal, size_class);
    } else {
      const Ref previous = memory_.load<Ref>(listed.start() + block::previous_free);
      expect_sound(contains(previous) && (next == 0 || contains(next)));
      journal.set(offset_of(previous) + block::next_free, next);
      if (next != 0) journal.set(offset_of(next) + block::previous_free, previous);
    }
    journal.add<std::uint32_t>(base_ + field::free, -std::int64_t{listed.granules});
  }

  void toggle_class(Journal& journal, unsigned size_class) const {
    const Offset at = base_ + field::classes;
    journal.set(at, memory_.load<std::uint64_t>(at) ^ std::uint64_t{1} << size_class);
  }

  Memory memory_;
  const Layout& layout_;
  const Shard& shard_;
  Offset base_;
  Ref start_;
  Ref end_;
};

}  // namespace strcell::shared

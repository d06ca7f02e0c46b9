#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

#include "journal.hpp"
#include "view.hpp"

namespace strcell::shared {

/// 2^44 less a deadline in ms, or 0 for none.
using Urgency = std::uint64_t;

inline constexpr std::uint64_t end_of_time = std::uint64_t{1} << 44;

/// A deadline that does not fit, in the 26th century, is none.
constexpr Urgency urgency_at(std::uint64_t deadline) noexcept {
  return end_of_time - std::clamp<std::uint64_t>(deadline, 1, end_of_time);
}

struct Slot {
  std::uint32_t bucket;
  unsigned place;
};

/// The buckets of one shard, whose lock the caller holds, and the tree of urgencies above them.
class Index {
 public:
  Index(const Memory& memory, const Shard& shard) noexcept
      : memory_(memory), layout_(shard.layout), base_(shard.base) {}

  Offset base() const noexcept { return base_; }
  std::uint32_t leases() const { return memory_.load<std::uint32_t>(base_ + field::leases); }
  std::uint64_t mark(Slot slot) const { return memory_.load<std::uint64_t>(mark_offset(slot)); }
  Urgency urgency(Slot slot) const { return mark(slot) >> Hash::tag_bits; }
  /// Of a slot that is not empty.
  Kind kind(Slot slot) const { return Hash::kind_of_tag(mark(slot)); }
  Ref head(Slot slot) const { return memory_.load<Ref>(head_offset(slot)); }
  std::uint32_t passed(std::uint32_t number) const {
    return memory_.load<std::uint32_t>(start_of(number) + bucket::passed);
  }
  std::uint32_t after(std::uint32_t number) const noexcept {
    return number + 1 == layout_.buckets ? 0 : number + 1;
  }

  Urgency node(unsigned level, std::uint32_t number) const {
    return memory_.load<Urgency>(node_offset(level, number));
  }
  /// It may be read without the lock, as a hint.
  Urgency highest() const {
    return memory_.load<Urgency>(node_offset(layout_.height, 0), std::memory_order_seq_cst);
  }

  /// What a node should hold.
  Urgency highest_below(unsigned level, std::uint32_t number) const {
    const Offset first =
        level == 0 ? mark_offset({number, 0}) : node_offset(level - 1, number * Layout::branches);
    return level == 0 ? highest_of<bucket::slots>(first) >> Hash::tag_bits
                      : highest_of<Layout::branches>(first);
  }

  /// With the next bucket, where a search often goes on. It needs no lock.
  void prefetch(std::uint32_t number) const noexcept { memory_.prefetch(start_of(number), 4); }
  void prefetch_node(std::uint32_t number) const noexcept { memory_.prefetch(node_offset(0, number)); }

  /// The slot with this hash for which `is_it(head)` holds.
  template <class IsIt>
  std::optional<Slot> find(Hash hash, const IsIt& is_it) const {
    std::uint32_t number = hash.bucket(layout_);
    for (std::uint32_t left = layout_.buckets; left != 0; --left, number = after(number)) {
      for (unsigned places = places_with(number, hash.tag()); places != 0; places &= places - 1) {
        const Slot slot{number, static_cast<unsigned>(std::countr_zero(places))};
        if (is_it(head(slot))) return slot;
      }
      if (passed(number) == 0) break;
    }
    return std::nullopt;
  }

  std::optional<Slot> vacancy(Hash hash) const {
    std::uint32_t number = hash.bucket(layout_);
    for (std::uint32_t left = layout_.buckets; left != 0; --left, number = after(number)) {
      if (const unsigned places = places_with(number, 0); places != 0)
        return Slot{number, static_cast<unsigned>(std::countr_zero(places))};
    }
    return std::nullopt;
  }

  /// Counts a key into or out of the buckets that it passed. There may be too many for a journal, so it is
  /// counted in before its commit and out after it: a count that is too high costs only a longer search.
  void count_passing(Hash hash, Slot slot, int change) const {
    for (std::uint32_t number = hash.bucket(layout_); number != slot.bucket; number = after(number))
      memory_.store(start_of(number) + bucket::passed, passed(number) + static_cast<std::uint32_t>(change));
  }

  void set_head(Journal& journal, Slot slot, Ref ref) const { journal.set(head_offset(slot), ref); }

  /// A tag of 0 empties the slot.
  void set_mark(Journal& journal, Slot slot, std::uint64_t tag, Urgency wanted) const {
    const Urgency old = urgency(slot);
    journal.set(mark_offset(slot), wanted << Hash::tag_bits | tag);
    std::uint32_t number = slot.bucket;
    for (unsigned level = 0; old != wanted; ++level, number /= Layout::branches) {
      const Urgency known = node(level, number);
      const Urgency actual =
          old < known || wanted >= known ? std::max(known, wanted) : highest_below(level, number);
      if (actual == known) return;
      journal.set(node_offset(level, number), actual);
      if (level != layout_.height) continue;
      if (actual < known) return;
      // Ordered before the hint is read, so that whoever is lowering that sees one or the other.
      memory_.store(node_offset(level, number), actual, std::memory_order_seq_cst);
      return memory_.update<Urgency>(global::urgency, [&](Urgency hint) { return std::max(hint, actual); });
    }
  }

  /// For an index that has an entry with a deadline.
  Slot most_urgent() const {
    const Urgency sought = highest();
    std::uint32_t number = 0;
    for (unsigned level = layout_.height; level-- != 0;) {
      const std::uint32_t last = (number *= Layout::branches) + Layout::branches - 1;
      while (number != last && node(level, number) != sought) ++number;
    }
    expect_sound(number < layout_.buckets);
    Slot slot{number, 0};
    while (urgency(slot) != sought) expect_sound(++slot.place < bucket::slots);
    return slot;
  }

  /// Makes the tree right for a slot that it has left out.
  void raise_tree(Slot slot) const {
    std::uint32_t number = slot.bucket;
    for (unsigned level = 0; level <= layout_.height; ++level, number /= Layout::branches)
      memory_.store(node_offset(level, number), std::max(node(level, number), urgency(slot)));
  }

  /// Calls `visit(slot)` for those that are at least this urgent. It reads only the buckets that have one.
  template <class Visit>
  void for_each_from(Urgency due, const Visit& visit) const {
    for_each_below(layout_.height, 0, due, visit);
  }

  /// Calls `visit(slot)` for those of a bucket that are not empty.
  template <class Visit>
  void for_each_in(std::uint32_t number, const Visit& visit) const {
    for (Slot slot{number, 0}; slot.place < bucket::slots; ++slot.place) {
      if (mark(slot) != 0) visit(slot);
    }
  }

  Offset start_of(std::uint32_t number) const noexcept {
    return base_ + layout_.first_bucket + number * bucket::size;
  }
  Offset mark_offset(Slot slot) const noexcept {
    return start_of(slot.bucket) + bucket::marks + Offset{slot.place} * 8;
  }
  Offset head_offset(Slot slot) const noexcept {
    return start_of(slot.bucket) + bucket::refs + Offset{slot.place} * 4;
  }

 private:
  Offset node_offset(unsigned level, std::uint32_t number) const noexcept {
    return base_ + layout_.levels[level] + Offset{number} * 8;
  }

  template <unsigned Count>
  std::uint64_t highest_of(Offset first) const {
    const char* words = memory_.bytes(first, Offset{Count} * 8).data();
    std::uint64_t most = 0;
    for (std::size_t i = 0; i < Count; ++i)
      most = std::max(most, detail::load_le<std::uint64_t>(words + 8 * i));
    return most;
  }

  /// A bit for each place in a bucket that has this tag.
  unsigned places_with(std::uint32_t number, std::uint64_t tag) const {
    const char* marks = memory_.bytes(mark_offset({number, 0}), Offset{bucket::slots} * 8).data();
    unsigned places = 0;
    for (std::size_t place = bucket::slots; place-- != 0;)
      places =
          2 * places + ((detail::load_le<std::uint32_t>(marks + 8 * place) & Hash::tag_mask) == tag ? 1 : 0);
    return places;
  }

  template <class Visit>
  void for_each_below(unsigned level, std::uint32_t number, Urgency due, const Visit& visit) const {
    if (node(level, number) < due) return;
    for (unsigned i = 0; i < (level == 0 ? bucket::slots : Layout::branches); ++i) {
      if (level != 0) {
        for_each_below(level - 1, number * Layout::branches + i, due, visit);
      } else if (urgency({number, i}) >= due) {
        visit(Slot{number, i});
      }
    }
  }

  Memory memory_;
  const Layout& layout_;
  Offset base_;
};

}  // namespace strcell::shared

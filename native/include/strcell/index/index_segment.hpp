// Probing within one segment of a `HashIndex`, whose header defines the terms.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "../base/simd.hpp"
#include "../paged/page_tree.hpp"

namespace strcell::detail {

/// `mask` is one less than the page's groups. It is passed in so that a search need not read the page's
/// header. Only the low 20 bits of a hash are read.
struct IndexSegment {
  static constexpr std::uint32_t absent = 0xFFFFFFFF;
  static constexpr std::size_t max_groups = 256;
  static constexpr std::size_t slots_per_group = 12;

  struct Group {
    std::uint8_t tags[slots_per_group];
    std::uint8_t passed;
    std::uint8_t unused;
    std::uint16_t passers;
    std::uint32_t positions[slots_per_group];

    std::uint32_t slots_with(std::uint8_t tag) const noexcept {
      return BaseLanes::match(this, tag) & ((1U << slots_per_group) - 1);
    }

    std::uint32_t slots_for(std::uint64_t hash) const noexcept { return slots_with(tag_of(hash)); }

    /// The first position with the hash's tag, or `absent`. It takes no branch.
    std::uint32_t likely(std::uint64_t hash) const noexcept {
      const std::uint32_t slots = slots_for(hash);
      const std::uint32_t none = 0 - ((slots - 1) >> 31);
      return positions[std::countr_zero(slots | 1U << (slots_per_group - 1))] | none;
    }

    /// 1 if a position with this hash may have gone on to the next group, or else 0.
    std::uint32_t passed_by(std::uint64_t hash) const noexcept { return passers >> (hash >> 16 & 15) & 1U; }
  };
  static_assert(sizeof(Group) == 64);

  /// Its `count` is that of its positions.
  using Page = PlainPage<Group>;

  static constexpr std::size_t slots(std::size_t mask) noexcept { return (mask + 1) * slots_per_group; }

  static PageRef<Page> create(std::size_t groups) {
    PageRef<Page> page = Page::create(groups);
    std::fill_n(page->items(), groups, Group{});
    return page;
  }

  /// Or the group so many steps after it.
  static const Group* home(const Page& page, std::size_t mask, std::uint64_t hash,
                           std::size_t steps = 0) noexcept {
    return page.items() + ((home_of(hash, mask) + steps) & mask);
  }

  template <class IsSought>
  static std::uint32_t find(const Page& page, std::size_t mask, std::uint64_t hash,
                            const IsSought& is_sought) noexcept {
    for (std::size_t step = 0; step <= mask; ++step) {
      const Group& group = *home(page, mask, hash, step);
      for (std::uint32_t slots = group.slots_for(hash); slots != 0; slots &= slots - 1) {
        const std::uint32_t position = group.positions[std::countr_zero(slots)];
        if (is_sought(position)) [[likely]] {
          return position;
        }
      }
      if (group.passed_by(hash) == 0) break;
    }
    return absent;
  }

  /// Where the position now is, or null if the page is full.
  static std::uint32_t* try_insert(Page& page, std::size_t mask, std::uint64_t hash,
                                   std::uint32_t position) noexcept {
    if (page.count == slots(mask)) return nullptr;
    ++page.count;
    for (std::size_t at = home_of(hash, mask);; at = (at + 1) & mask) {
      Group& group = page.items()[at];
      if (const std::uint32_t free = group.slots_with(0); free != 0) [[likely]] {
        group.tags[std::countr_zero(free)] = tag_of(hash);
        return &(group.positions[std::countr_zero(free)] = position);
      }
      if (group.passed != stuck) ++group.passed;
      group.passers |= mark_of(hash);
    }
  }

  static void erase(Page& page, std::size_t mask, std::uint64_t hash, std::uint32_t position) noexcept {
    const Slot slot = locate(page, mask, hash, position, [](Group& passed) {
      assert(passed.passed != 0);
      if (passed.passed != stuck && --passed.passed == 0) passed.passers = 0;
    });
    slot.group.tags[slot.index] = 0;
    --page.count;
  }

  static void move(Page& page, std::size_t mask, std::uint64_t hash, std::uint32_t from,
                   std::uint32_t to) noexcept {
    const Slot slot = locate(page, mask, hash, from, [](Group&) {});
    slot.group.positions[slot.index] = to;
  }

  /// Writes its positions, and maybe one more value after them. Returns how many there are.
  static std::size_t list(const Page& page, std::uint32_t* positions) noexcept {
    std::size_t count = 0;
    for (const Group* group = page.items(); group != page.items() + page.capacity; ++group) {
      for (std::size_t slot = 0; slot < slots_per_group; ++slot) {
        positions[count] = group->positions[slot];
        count += group->tags[slot] != 0 ? 1 : 0;
      }
    }
    return count;
  }

 private:
  /// A count that has reached this is no longer exact, so it stays until the segment is made again.
  static constexpr std::uint8_t stuck = 0xFF;

  struct Slot {
    Group& group;
    int index;
  };

  static std::uint8_t tag_of(std::uint64_t hash) noexcept {
    return std::max<std::uint8_t>(static_cast<std::uint8_t>(hash), 1);
  }

  static std::uint16_t mark_of(std::uint64_t hash) noexcept {
    return static_cast<std::uint16_t>(1U << (hash >> 16 & 15));
  }

  static std::size_t home_of(std::uint64_t hash, std::size_t mask) noexcept {
    return static_cast<std::size_t>(hash >> 8) & mask;
  }

  template <class OnPassed>
  static Slot locate(Page& page, std::size_t mask, std::uint64_t hash, std::uint32_t position,
                     const OnPassed& on_passed) noexcept {
    for (std::size_t at = home_of(hash, mask);; at = (at + 1) & mask) {
      Group& group = page.items()[at];
      for (std::uint32_t slots = group.slots_for(hash); slots != 0; slots &= slots - 1) {
        if (group.positions[std::countr_zero(slots)] == position) return {group, std::countr_zero(slots)};
      }
      on_passed(group);
    }
  }
};

}  // namespace strcell::detail

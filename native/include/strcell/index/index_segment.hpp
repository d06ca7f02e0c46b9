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
/// header.
struct IndexSegment {
  static constexpr std::uint32_t absent = 0xFFFFFFFF;
  static constexpr std::size_t max_groups = 256;
  static constexpr std::size_t slots_per_group = 12;

  struct Group {
    std::uint8_t tags[slots_per_group];
    std::uint8_t passed;
    std::uint8_t unused[3];
    std::uint32_t positions[slots_per_group];

    std::uint32_t slots_with(std::uint8_t tag) const noexcept {
      return BaseLanes::match(this, tag) & ((1U << slots_per_group) - 1);
    }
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

  static const Group* home(const Page& page, std::size_t mask, std::uint64_t hash) noexcept {
    return page.items() + home_of(hash, mask);
  }

  template <class IsSought>
  static std::uint32_t find(const Page& page, std::size_t mask, std::uint64_t hash,
                            const IsSought& is_sought) noexcept {
    for (std::size_t step = 0; step <= mask; ++step) {
      const Group& group = page.items()[(home_of(hash, mask) + step) & mask];
      for (std::uint32_t slots = group.slots_with(tag_of(hash)); slots != 0; slots &= slots - 1) {
        const std::uint32_t position = group.positions[std::countr_zero(slots)];
        if (is_sought(position)) [[likely]] {
          return position;
        }
      }
      if (group.passed == 0) break;
    }
    return absent;
  }

  /// As `find` for any key, with no branch on whether its home group has the tag.
  static std::uint32_t likely(const Page& page, std::size_t mask, std::uint64_t hash) noexcept {
    const Group& group = *home(page, mask, hash);
    const std::uint32_t slots = group.slots_with(tag_of(hash));
    const std::uint32_t none = slots == 0 ? absent : 0;
    if ((none & group.passed) != 0) return find(page, mask, hash, [](std::uint32_t) { return true; });
    return group.positions[std::countr_zero(slots | 1U << (slots_per_group - 1))] | none;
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
    }
  }

  static void erase(Page& page, std::size_t mask, std::uint64_t hash, std::uint32_t position) noexcept {
    const Slot slot = locate(page, mask, hash, position, [](Group& passed) {
      assert(passed.passed != 0);
      if (passed.passed != stuck) --passed.passed;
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

  static std::size_t home_of(std::uint64_t hash, std::size_t mask) noexcept {
    return static_cast<std::size_t>(hash >> 8) & mask;
  }

  template <class OnPassed>
  static Slot locate(Page& page, std::size_t mask, std::uint64_t hash, std::uint32_t position,
                     const OnPassed& on_passed) noexcept {
    for (std::size_t at = home_of(hash, mask);; at = (at + 1) & mask) {
      Group& group = page.items()[at];
      for (std::uint32_t slots = group.slots_with(tag_of(hash)); slots != 0; slots &= slots - 1) {
        if (group.positions[std::countr_zero(slots)] == position) return {group, std::countr_zero(slots)};
      }
      on_passed(group);
    }
  }
};

}  // namespace strcell::detail

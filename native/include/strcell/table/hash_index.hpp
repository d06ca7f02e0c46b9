// Finds 32-bit positions by hash. It holds no keys, so it costs 6 to 10 bytes for each.
//
// A group is one cache line:  | 12 tags | passed | unused 3 | 12 positions |
//
// A tag is 8 bits of the hash, or 0 for a free slot. A position goes in the first group with room, from
// its home group on, and counts itself in `passed` of each full one on the way. So a search ends at the
// first group that nothing has passed, and erasing leaves no tombstone.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "../base/buffer.hpp"
#include "../base/simd.hpp"

namespace strcell::detail {

class HashIndex {
 public:
  static constexpr std::uint32_t absent = 0xFFFFFFFF;

  /// How many positions it may hold.
  std::size_t capacity() const noexcept { return groups_.size() * positions_per_group; }
  std::size_t memory_usage() const noexcept { return groups_.memory_usage(); }

  /// Empties it, with room for `capacity` positions. If that throws it is unchanged.
  void reset(std::size_t capacity) {
    groups_.resize_exactly(capacity / positions_per_group + 1);
    clear();
  }

  void clear() noexcept { std::fill(groups_.begin(), groups_.end(), Group{}); }

  /// The position with this hash for which `is_sought(position)` holds, or `absent`.
  template <class IsSought>
  std::uint32_t find(std::uint64_t hash, const IsSought& is_sought) const noexcept {
    std::size_t at = home_of(hash);
    for (std::size_t left = groups_.size(); left > 0; --left, at = after(at)) {
      const Group& group = groups_[at];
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

  /// There must be room.
  void insert(std::uint64_t hash, std::uint32_t position) noexcept {
    for (std::size_t at = home_of(hash);; at = after(at)) {
      Group& group = groups_[at];
      if (const std::uint32_t free = group.slots_with(0); free != 0) [[likely]] {
        group.tags[std::countr_zero(free)] = tag_of(hash);
        group.positions[std::countr_zero(free)] = position;
        return;
      }
      if (group.passed != stuck) ++group.passed;
    }
  }

  /// The position must be there.
  void erase(std::uint64_t hash, std::uint32_t position) noexcept {
    for (std::size_t at = home_of(hash);; at = after(at)) {
      Group& group = groups_[at];
      for (std::uint32_t slots = group.slots_with(tag_of(hash)); slots != 0; slots &= slots - 1) {
        if (group.positions[std::countr_zero(slots)] != position) continue;
        group.tags[std::countr_zero(slots)] = 0;
        return;
      }
      assert(group.passed != 0);
      if (group.passed != stuck) --group.passed;
    }
  }

  void prefetch_home(std::uint64_t hash) const noexcept { prefetch(groups_.data() + home_of(hash)); }

 private:
  static constexpr std::size_t slots_per_group = 12;
  static constexpr std::size_t positions_per_group = 10;
  /// A count that has reached this is no longer exact, so it stays until the next reset.
  static constexpr std::uint8_t stuck = 0xFF;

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

  static std::uint8_t tag_of(std::uint64_t hash) noexcept {
    return std::max<std::uint8_t>(static_cast<std::uint8_t>(hash), 1);
  }

  /// By multiplication, so the number of groups need not be a power of two.
  std::size_t home_of(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>((hash >> 32) * groups_.size() >> 32);
  }

  std::size_t after(std::size_t at) const noexcept { return at + 1 == groups_.size() ? 0 : at + 1; }

  Buffer<Group> groups_;
};

}  // namespace strcell::detail

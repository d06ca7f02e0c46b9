// A stable radix sort of 64-bit keys. It never looks at a string: range_sort.hpp does that.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/word.hpp"

namespace strcell::detail {

#pragma pack(push, 4)
struct SortItem {
  std::uint64_t key;
  std::uint32_t index;
};
#pragma pack(pop)

static_assert(sizeof(SortItem) == 12);

inline std::uint64_t differing_bits(std::span<const SortItem> items) noexcept {
  std::uint64_t bits = 0;
  const std::uint64_t first = items[0].key;
  for (const SortItem& item : items) bits |= item.key ^ first;
  return bits;
}

/// The bits of a key that one pass sorts by. They start at the highest bit in which the keys differ.
struct Digit {
  static constexpr int max_bits = 11;

  Digit(std::uint64_t differing, std::size_t items) noexcept {
    const int key_bits = 64 - std::countl_zero(differing);
    const int bits = std::min({max_bits, key_bits, 64 - std::countl_zero(std::uint64_t{items})});
    shift = key_bits - bits;
    buckets = std::size_t{1} << bits;
  }

  std::size_t operator()(const SortItem& item) const noexcept {
    return static_cast<std::size_t>(item.key >> shift) & (buckets - 1);
  }

  int shift;
  std::size_t buckets;
};

/// Distributes `from` into `to` by a digit, then calls `on_bucket(begin, size)` for each bucket that has
/// items. `Count` can hold their number.
template <class Count, class OnBucket>
STRCELL_NOINLINE void distribute(std::span<const SortItem> from, SortItem* to, std::uint64_t differing,
                                 const OnBucket& on_bucket) {
  const Digit digit(differing, from.size());
  const std::size_t buckets = digit.buckets;
  std::array<Count, std::size_t{1} << Digit::max_bits> cursors;
  std::fill_n(cursors.begin(), buckets, 0);
  for (const SortItem& item : from) ++cursors[digit(item)];
  Count total = 0;
  for (std::size_t bucket = 0; bucket < buckets; ++bucket) total += std::exchange(cursors[bucket], total);
  for (const SortItem& item : from) to[cursors[digit(item)]++] = item;

  // Each cursor is now its bucket's end. Empty buckets are dropped without a branch to mispredict.
  std::size_t used = 0;
  Count begin = 0;
  for (std::size_t bucket = 0; bucket < buckets; ++bucket) {
    const Count end = cursors[bucket];
    cursors[used] = end;
    used += std::exchange(begin, end) != end ? 1 : 0;
  }
  begin = 0;
  for (std::size_t i = 0; i < used; begin = cursors[i++]) on_bucket(begin, cursors[i] - begin);
}

inline constexpr std::size_t max_ranked_items = 32;

/// Counts, for each item, those with a lower key. Quadratic, but with no branch to mispredict, which on so
/// few items beats insertion sort. `from` and `to` may be the same.
inline void sort_by_rank(std::span<const SortItem> from, SortItem* to) noexcept {
  constexpr std::size_t lanes = 4;
  std::array<std::uint64_t, max_ranked_items + lanes> keys;
  std::array<std::uint32_t, max_ranked_items> indices;
  for (std::size_t i = 0; i < from.size(); ++i) {
    keys[i] = from[i].key;
    indices[i] = from[i].index;
  }
  std::fill_n(&keys[from.size()], lanes, 0);
  std::array<std::uint32_t, keys.size()> ranks;
  for (std::size_t first = 0; first < from.size(); first += lanes) {
    std::array<std::uint32_t, lanes> lower{};
    for (std::size_t other = 0; other < from.size(); ++other) {
      for (std::size_t lane = 0; lane < lanes; ++lane)
        lower[lane] += keys[other] < keys[first + lane] ? 1 : 0;
    }
    std::copy(lower.begin(), lower.end(), &ranks[first]);
  }
  // Equal keys have one rank, and take the places from there on in their order.
  std::array<std::uint8_t, max_ranked_items> taken{};
  for (std::size_t i = 0; i < from.size(); ++i) to[ranks[i] + taken[ranks[i]]++] = {keys[i], indices[i]};
}

/// Sorts `items`, with as many at `spare` as scratch space. The result is at `result`,
/// which is one of the two. Each level of recursion uses up at least 6 of the 64 key bits and takes 4 KiB of
/// stack, or 11 bits and 8 KiB, which even musl's threads have room for.
inline void sort_keys(std::span<SortItem> items, SortItem* spare, SortItem* result) noexcept {
  if (items.size() <= max_ranked_items) return sort_by_rank(items, result);
  const std::uint64_t differing = differing_bits(items);
  if (differing == 0) {
    if (result != items.data()) std::copy(items.begin(), items.end(), result);
    return;
  }
  const auto sort_bucket = [&](std::size_t begin, std::size_t size) {
    if (size == 1) {
      result[begin] = spare[begin];
    } else {
      sort_keys({spare + begin, size}, items.data() + begin, result + begin);
    }
  };
  items.size() <= UINT16_MAX ? distribute<std::uint16_t>(items, spare, differing, sort_bucket)
                             : distribute<std::uint32_t>(items, spare, differing, sort_bucket);
}

}  // namespace strcell::detail

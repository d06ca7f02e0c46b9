// A stable radix sort of 64-bit keys. It never looks at a string: sort.hpp does that.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"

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
/// items. It is for fewer than 65,536.
template <class OnBucket>
void distribute(std::span<const SortItem> from, SortItem* to, std::uint64_t differing,
                const OnBucket& on_bucket) {
  const Digit digit(differing, from.size());
  const std::size_t buckets = digit.buckets;
  using Count = std::uint16_t;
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

/// The same for many items, on any number of threads.
template <class OnBucket>
void distribute_among(unsigned threads, std::span<const SortItem> from, SortItem* to, std::uint64_t differing,
                      const OnBucket& on_bucket) {
  const Digit digit(differing, from.size());
  Buffer<std::uint32_t> cursors(digit.buckets * threads, 0);
  const auto for_each_item = [&](const auto& visit) {
    split_among(threads, from.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
      std::uint32_t* own = cursors.data() + thread * digit.buckets;
      for (const SortItem& item : from.subspan(begin, end - begin)) visit(item, own[digit(item)]);
    });
  };
  for_each_item([](const SortItem&, std::uint32_t& count) { ++count; });
  std::uint32_t total = 0;
  for (std::size_t bucket = 0; bucket < digit.buckets; ++bucket) {
    const std::uint32_t begin = total;
    for (unsigned thread = 0; thread < threads; ++thread)
      total += std::exchange(cursors[thread * digit.buckets + bucket], total);
    if (total != begin) on_bucket(begin, total - begin);
  }
  for_each_item([to](const SortItem& item, std::uint32_t& cursor) { to[cursor++] = item; });
}

inline constexpr std::size_t max_ranked_items = 32;

/// Counts, for each item, those that go before it. Quadratic, but with no branch to mispredict, which on so
/// few items beats insertion sort. `from` and `to` may be the same.
inline void sort_by_rank(std::span<const SortItem> from, SortItem* to) noexcept {
  std::array<std::uint64_t, max_ranked_items> keys;
  std::array<std::uint32_t, max_ranked_items> indices;
  for (std::size_t i = 0; i < from.size(); ++i) {
    keys[i] = from[i].key;
    indices[i] = from[i].index;
  }
  for (std::size_t i = 0; i < from.size(); ++i) {
    std::size_t rank = 0;
    for (std::size_t j = 0; j < i; ++j) rank += keys[j] <= keys[i] ? 1 : 0;
    for (std::size_t j = i + 1; j < from.size(); ++j) rank += keys[j] < keys[i] ? 1 : 0;
    to[rank] = {keys[i], indices[i]};
  }
}

/// Sorts fewer than 65,536 `items`, with as many at `spare` as scratch space. The result is at `result`,
/// which is one of the two. Each level of recursion uses up at least 6 of the 64 key bits and takes 4 KiB of
/// stack, which even musl's threads have room for.
inline void sort_keys(std::span<SortItem> items, SortItem* spare, SortItem* result) noexcept {
  if (items.size() <= max_ranked_items) return sort_by_rank(items, result);
  const std::uint64_t differing = differing_bits(items);
  if (differing == 0) {
    if (result != items.data()) std::copy(items.begin(), items.end(), result);
    return;
  }
  assert(items.size() <= UINT16_MAX);
  distribute(items, spare, differing, [&](std::size_t begin, std::size_t size) {
    if (size == 1) {
      result[begin] = spare[begin];
    } else {
      sort_keys({spare + begin, size}, items.data() + begin, result + begin);
    }
  });
}

}  // namespace strcell::detail

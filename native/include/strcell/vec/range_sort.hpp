// A stable most-significant-digit radix sort, on one thread, of as many canonical cells as fit in its cache.
//
// Each string is stood for by a key: 7 of its bytes, then how many it has left. Items are sorted by key, and
// each run of equal keys is sorted again by the 7 bytes after. Runs wait in a list, never on the call stack,
// so the length of the strings cannot overflow it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "../base/stop.hpp"
#include "../cell/cell.hpp"
#include "key_sort.hpp"

namespace strcell::detail {

inline constexpr std::size_t sort_key_bytes = 7;
/// The last byte of a key whose string goes on past it.
inline constexpr std::uint64_t sort_key_continues = sort_key_bytes + 1;

/// `depth` is 0 or less than the cell's size.
inline std::uint64_t sort_key(const Cell& cell, std::size_t depth) noexcept {
  if (cell.is_null()) return ~std::uint64_t{0};
  const std::size_t left = cell.size() - depth;
  // A canonical cell is inline or longer than a cell, so it always has 8 bytes to read.
  const bool in_cell = cell.is_inline() || (Cell::has_prefix && depth == 0);
  const std::size_t at = std::min(depth, (in_cell ? Cell::width : cell.size()) - 8);
  const std::uint64_t word = load_be<std::uint64_t>((in_cell ? cell.bits() : cell.pointer()) + at)
                             << (8 * (depth - at));
  const std::uint64_t content = ~(~std::uint64_t{0} >> (8 * std::min(left, sort_key_bytes)));
  return (word & content) | std::min<std::uint64_t>(left, sort_key_continues);
}

constexpr bool continues(std::uint64_t key) noexcept { return (key & 0xFF) == sort_key_continues; }

/// It allocates only when it is made.
class alignas(64) RangeSorter {
 public:
  explicit RangeSorter(std::size_t capacity) : items_(capacity), spare_(capacity) {
    ties_.reserve_more(capacity / 2 + 1);
  }

  /// Gives an item for each cell, in order. Its key is `repeat` if its string equals the one before.
  std::span<const SortItem> sort(std::span<const Cell> cells, Stop stop) {
    cells_ = cells.data();
    stop_ = stop;
    ties_.clear();
    for (std::uint32_t i = 0; i < cells.size(); ++i) items_[i].index = i;
    if (!cells.empty()) ties_.push_back({0, static_cast<std::uint32_t>(cells.size()), 0});
    while (!ties_.empty()) sort_run(ties_.pop_back());
    return {items_.data(), cells.size()};
  }

  /// No string has this key.
  static constexpr std::uint64_t repeat = sort_key_continues + 1;

 private:
  /// Items whose strings agree before `depth`.
  struct Run {
    std::uint32_t begin;
    std::uint32_t size;
    std::uint32_t depth;
  };

  void sort_run(Run run) {
    const std::span<SortItem> items(items_.data() + run.begin, run.size);
    std::size_t depth = run.depth;
    while (load_keys(items, depth) == 0 && continues(items[0].key) && items.size() > 1)
      depth = end_of_common_prefix(items, depth + sort_key_bytes);
    sort_keys(items, spare_.data(), items.data());
    const auto next_depth = static_cast<std::uint32_t>(depth + sort_key_bytes);
    for (std::uint32_t begin = 0, end = 0; begin < run.size; begin = end) {
      const std::uint64_t key = items[begin].key;
      for (end = begin + 1; end < run.size && items[end].key == key; ++end) items[end].key = repeat;
      if (end - begin > 1 && continues(key)) ties_.push_back({run.begin + begin, end - begin, next_depth});
    }
  }

  /// Gives the bits in which they differ.
  std::uint64_t load_keys(std::span<SortItem> items, std::size_t depth) const {
    stop_.throw_if_asked();
    const std::uint64_t first = sort_key(cells_[items[0].index], depth);
    std::uint64_t differing = 0;
    for (SortItem& item : items) {
      item.key = sort_key(cells_[item.index], depth);
      differing |= item.key ^ first;
    }
    return differing;
  }

  /// The first place from `depth` on where the strings may differ. The window doubles, so that a long scan is
  /// never wasted on a late mismatch.
  std::size_t end_of_common_prefix(std::span<const SortItem> items, std::size_t depth) const {
    const Cell& first = cells_[items[0].index];
    for (std::size_t window = 128;; window = std::min(window, Cell::max_size / 2) * 2) {
      // Each string keeps a byte past `depth`, as `sort_key` requires.
      std::size_t common = std::min(window, first.size() - depth - 1);
      for (std::size_t i = 1; i < items.size() && common != 0; ++i) {
        stop_.throw_if_asked();
        const Cell& cell = cells_[items[i].index];
        common = common_prefix(first.data() + depth, cell.data() + depth,
                               std::min(common, cell.size() - depth - 1));
      }
      depth += common;
      if (common < window) return depth;
    }
  }

  const Cell* cells_ = nullptr;
  Stop stop_;
  Buffer<SortItem> items_;
  Buffer<SortItem> spare_;
  Buffer<Run> ties_;
};

}  // namespace strcell::detail

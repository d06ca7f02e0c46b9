// A stable sample sort of canonical cells, in byte order with nulls last. `Cells` is a span of them, or a
// `PagedStrings`.
//
// A radix pass over millions of strings would miss the cache on each, at every level. So they are first dealt
// into ranges that fit in it (splitters.hpp, census.hpp), and each range is then sorted there
// (range_sort.hpp, waves.hpp). Here it is indices that are dealt. moving_sort.hpp deals the strings
// themselves.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "presorted.hpp"
#include "waves.hpp"

namespace strcell {
namespace detail {

/// The indices of the strings by range, and within one as they come.
inline Buffer<std::uint32_t> deal_indices(Census& census, Workers workers) {
  for (std::size_t range = 0; range < census.ranges; ++range) {
    std::uint32_t next = census.starts[range];
    for (std::size_t group = 0; group < census.groups(); ++group)
      next += std::exchange(census.shares_of(group)[range].cells, next);
  }
  Buffer<std::uint32_t> order(census.range_of.size());
  for_each_task(workers, census.groups(), [&](std::size_t group, unsigned) {
    const std::span<Census::Share> cursors = census.shares_of(group);
    const std::uint64_t end =
        std::min<std::uint64_t>(order.size(), std::uint64_t{census.group_ends[group]} * cells_per_page);
    for (std::size_t i = census.first_page(group) * cells_per_page; i < end; ++i)
      order[cursors[census.range_of[i]].cells++] = static_cast<std::uint32_t>(i);
  });
  census.range_of.resize_exactly(0);
  return order;
}

/// Writes the cells at the first of `indices`.
template <class Cells>
void gather(const Cells& cells, const std::uint32_t* indices, std::span<Cell> to) noexcept {
  for (std::size_t i = 0; i < to.size(); ++i) {
    if (i + 24 < to.size()) prefetch_cell(cells[indices[i + 24]]);
    to[i] = cells[indices[i]];
    prefetch_content(to[i]);
  }
}

}  // namespace detail

/// Calls `emit(runs)` with the cells in order, some at a time, and gives the index of each, dropped or not.
template <class Cells, class Emit>
Buffer<std::uint32_t> sort_into(const Cells& cells, Repeats repeats, detail::Workers workers,
                                const Emit& emit) {
  using namespace detail;
  if (cells.empty()) return {};
  Team team(workers);
  const std::size_t groups =
      std::min<std::size_t>(pages_in(cells), workers.threads == 1 ? 1 : 8 * workers.threads);
  Buffer<std::size_t> group_ends;
  while (group_ends.size() < groups) group_ends.push_back(pages_in(cells) * (group_ends.size() + 1) / groups);
  Census census(cells, std::move(group_ends), workers);
  Buffer<std::uint32_t> order = deal_indices(census, workers);
  Waves(census, workers.threads)
      .run(
          repeats, workers,
          [&](std::size_t range, std::span<Cell> to) {
            gather(cells, order.data() + census.starts[range], to);
          },
          [&](std::size_t range, std::span<const SortItem> items, std::span<Cell> spare) {
            std::uint32_t* indices = order.data() + census.starts[range];
            move_bytes(spare.data(), indices, items.size() * sizeof *indices);
            const auto* dealt = reinterpret_cast<const char*>(spare.data());
            for (const SortItem& item : items)
              *indices++ = load<std::uint32_t>(dealt + item.index * sizeof *indices);
          },
          [&](const CellRuns& runs, std::size_t) { emit(runs); });
  return order;
}

/// The indices of `cells` in order. Equal strings keep theirs.
template <class Cells>
Buffer<std::uint32_t> argsort(const Cells& cells, detail::Workers workers) {
  if (auto order = detail::order_if_presorted(cells, workers.stop)) return std::move(*order);
  return sort_into(cells, Repeats::keep, workers, [](const detail::CellRuns&) {});
}

/// The bits of the cells, in order. They still belong to whatever owns `cells`.
template <class Cells>
Buffer<Cell> sorted_cells(const Cells& cells, detail::Workers workers,
                          Buffer<std::uint32_t>* order = nullptr) {
  Buffer<Cell> sorted;
  sorted.reserve_more(cells.size());
  auto indices = detail::order_if_presorted(cells, workers.stop);
  if (indices) {
    detail::gather(cells, indices->data(), {sorted.extend(cells.size()), cells.size()});
  } else {
    indices = sort_into(cells, Repeats::keep, workers, [&](const detail::CellRuns& runs) {
      runs(0, {sorted.extend(runs.size()), runs.size()});
    });
  }
  if (order != nullptr) *order = std::move(*indices);
  return sorted;
}

}  // namespace strcell

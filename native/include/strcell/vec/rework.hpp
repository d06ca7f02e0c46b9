// Sorts and filters pages. Where nothing else shares them, the result is made in the memory that they leave.
//
// A lack of memory changes nothing. Being stopped may leave the strings empty, so a caller who can stop the
// work and still needs them gives it a copy.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "dedupe.hpp"
#include "moving_sort.hpp"
#include "select.hpp"
#include "sort.hpp"

namespace strcell {
namespace detail {

/// Below this, a copy is too small to matter.
inline constexpr std::size_t least_reused = 1 << 20;

inline bool is_worth_reusing(const PagedStrings& strings) noexcept {
  return strings.memory_usage() >= least_reused && strings.is_sole_owner();
}

/// Makes room for so many copies of `strings`, if the system has the addresses.
inline void try_reserve(std::optional<Reserve>& reserve, const PagedStrings& strings,
                        unsigned copies) noexcept {
  // A page of nulls takes nothing until it is copied. Padding and pages that are made twice take an eighth.
  const std::uint64_t size = strings.memory_usage() + std::uint64_t{strings.nulls()} * sizeof(Cell);
  try {
    reserve.emplace(copies * (size + size / 8) + 2 * Pool::max_block);
  } catch (const std::bad_alloc&) {
    // The caller then keeps the strings until their copy is whole.
  }
}

}  // namespace detail

/// Keeps the entries for which `is_wanted(index, cell)` holds, which is asked once for each, on any thread.
template <class IsWanted>
void keep_only(PagedStrings& strings, const IsWanted& is_wanted, detail::Workers workers) {
  using namespace detail;
  Team team(workers);
  const bool may_reuse = is_worth_reusing(strings);
  std::vector<CellPage::Ref> pages = strings.share_pages();
  const std::size_t step = std::min<std::size_t>(pages.size(), 16 * std::size_t{workers.threads});
  Buffer<Cell> wanted(std::min(strings.size(), step * cells_per_page));
  Buffer<std::size_t> counts(step);
  CellRuns runs;
  runs.reserve(step);
  PagedStrings kept;
  kept.reserve(strings.size());
  std::optional<Reserve> reserve;
  if (may_reuse) try_reserve(reserve, strings, 1);
  if (reserve) strings = PagedStrings();
  for (std::size_t first = 0; first < pages.size(); first += step) {
    const std::span<CellPage::Ref> wave =
        std::span(pages).subspan(first, std::min(step, pages.size() - first));
    for_each_task(workers, wave.size(), [&](std::size_t page, unsigned) {
      Cell* const to = &wanted[page * cells_per_page];
      std::size_t index = (first + page) * cells_per_page;
      std::size_t count = 0;
      for (const Cell& cell : wave[page]->cells()) {
        to[count] = cell;
        count += is_wanted(index++, cell) ? 1 : 0;
      }
      counts[page] = count;
    });
    runs.clear();
    for (std::size_t page = 0; page < wave.size(); ++page)
      runs.add({&wanted[page * cells_per_page], counts[page]});
    kept.append(runs, workers);
    for (CellPage::Ref& page : wave) page.reset();
  }
  strings = std::move(kept);
}

inline PagedStrings without_nulls(PagedStrings strings, detail::Workers workers) {
  if (strings.nulls() != 0)
    keep_only(
        strings, [](std::size_t, const Cell& cell) { return !cell.is_null(); }, workers);
  return strings;
}

/// Keeps the entries that are not marked.
inline void drop_marked(PagedStrings& strings, const Buffer<bool>& marks, detail::Workers workers) {
  if (std::find(marks.begin(), marks.end(), true) == marks.end()) return;
  keep_only(
      strings, [&](std::size_t index, const Cell&) { return !marks[index]; }, workers);
}

/// Keeps the first occurrence of each string, in order.
inline void dedupe(PagedStrings& strings, detail::Workers workers) {
  detail::Team team(workers);
  drop_marked(strings, find_repeats(strings, workers), workers);
}

namespace detail {

inline void dedupe_sorted(PagedStrings& strings, Workers workers) {
  Buffer<bool> repeats(strings.size());
  for_each_task(workers, pages_in(strings), [&](std::size_t page, unsigned) {
    std::size_t index = page * cells_per_page;
    for (const Cell& cell : page_of(strings, page)) {
      repeats[index] = index != 0 && cell == strings[index - 1];
      ++index;
    }
  });
  drop_marked(strings, repeats, workers);
}

}  // namespace detail

/// In byte order, with nulls last.
inline void sort(PagedStrings& strings, Repeats repeats, detail::Workers workers) {
  using namespace detail;
  Team team(workers);
  if (never_falls(strings, workers.stop))
    return repeats == Repeats::drop ? dedupe_sorted(strings, workers) : void();
  if (const auto order = order_if_reversed(strings, workers.stop)) {
    PagedStrings reversed = take(strings, {order->data(), order->size()}, workers);
    if (repeats == Repeats::drop) dedupe_sorted(reversed, workers);
    strings = std::move(reversed);
    return;
  }
  if (is_worth_reusing(strings) && strings.size() >= 2 * Census::strings_per_range) {
    MovingSort moving(strings, workers);
    std::optional<Reserve> reserve;
    try_reserve(reserve, strings, 2);
    if (reserve) {
      strings = PagedStrings();
      strings = moving.run(repeats, workers);
      return;
    }
  }
  PagedStrings sorted;
  sort_into(strings, repeats, workers, [&](const CellRuns& runs) { sorted.append(runs, workers); });
  strings = std::move(sorted);
}

}  // namespace strcell

// A table of numbers as a count of each key.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "../base/buffer.hpp"
#include "set_builder.hpp"
#include "string_table.hpp"
#include "tally.hpp"

namespace strcell {

/// Calls `change(number, run, i)` on the number at the position of each key of a batch. Each page of numbers
/// has one thread, which takes its keys in order, so that a sum is the same on any number of threads.
template <class Change>
void update_numbers(PagedArray<double>& numbers, std::span<const SetBuilder::Run> runs,
                    detail::Workers workers, const Change& change) {
  constexpr std::size_t step = 256;
  const unsigned owners = numbers.size() < 8 * detail::cells_per_page ? 1 : workers.threads;
  detail::for_each_task(workers, owners, [&](std::size_t owner, unsigned) {
    std::array<std::uint32_t, step> own;
    std::array<double*, step> places;
    for (std::size_t run = 0; run < runs.size(); ++run) {
      const Buffer<std::uint32_t>& positions = runs[run].positions;
      for (std::size_t first = 0; first < positions.size(); first += step) {
        std::size_t count = 0;
        for (std::size_t i = first; i < std::min(first + step, positions.size()); ++i) {
          own[count] = static_cast<std::uint32_t>(i);
          count += detail::owner_of(positions[i] / detail::cells_per_page, owners) == owner ? 1 : 0;
        }
        for (std::size_t i = 0; i < count; ++i) detail::prefetch(places[i] = &numbers.own(positions[own[i]]));
        for (std::size_t i = 0; i < count; ++i) change(*places[i], run, own[i]);
      }
    }
  });
}

/// `keys` hold no null.
inline StringTable counts_of(const PagedStrings& keys, detail::Workers workers) {
  detail::Team team(workers);
  SetBuilder builder(sizeof(double));
  Tally tally;
  builder.add_all(keys, workers,
                  [&](std::span<const SetBuilder::Run> runs) { tally.add(builder.size(), runs, workers); });
  return {std::move(builder).release_set(workers), tally.release(workers)};
}

/// The positions of the `limit` highest numbers: highest first, ties in order of insertion, and NaN last.
inline Buffer<std::uint32_t> top_positions(const StringTable& table, std::size_t limit) {
  const PagedArray<double>& numbers = table.columns().numbers;
  const auto is_before = [&](std::uint32_t a, std::uint32_t b) {
    const double first = numbers[a];
    const double second = numbers[b];
    if (std::isnan(first) != std::isnan(second)) return std::isnan(second);
    return first > second || (!(first < second) && a < b);
  };
  // A heap with the last on top.
  Buffer<std::uint32_t> best;
  // Once the heap is full, a number must be above this. No comparison holds for NaN.
  double bar = std::numeric_limits<double>::quiet_NaN();
  for (std::uint32_t position = 0; limit != 0 && position < numbers.size(); ++position) {
    if (numbers[position] <= bar) [[likely]] {
      continue;
    }
    if (best.size() == limit && !is_before(position, best[0])) continue;
    if (table.keys().cells()[position].is_null()) continue;
    if (best.size() == limit) {
      std::pop_heap(best.begin(), best.end(), is_before);
      best.pop_back();
    }
    best.push_back(position);
    std::push_heap(best.begin(), best.end(), is_before);
    if (best.size() == limit) bar = numbers[best[0]];
  }
  std::sort_heap(best.begin(), best.end(), is_before);
  return best;
}

}  // namespace strcell

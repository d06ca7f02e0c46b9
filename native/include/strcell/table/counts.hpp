// A table of numbers as a count of each key.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "string_table.hpp"

namespace strcell {

inline void count_into(StringTable& counts, std::span<const Cell> keys) {
  constexpr std::size_t batch_size = 256;
  for (std::size_t first = 0; first < keys.size(); first += batch_size) {
    const std::span<const Cell> batch = keys.subspan(first, std::min(batch_size, keys.size() - first));
    std::array<std::uint32_t, batch_size> positions;
    std::size_t count = 0;
    counts.keys().for_each_hashed(batch, [&](std::size_t i, std::uint64_t hash) {
      positions[count] = counts.add_number(batch[i], hash);
      detail::prefetch(&counts.columns().numbers[positions[count++]]);
    });
    for (const std::uint32_t position : std::span(positions.data(), count)) counts.number_at(position) += 1;
  }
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
  for (std::uint32_t position = 0; limit != 0 && position < numbers.size(); ++position) {
    if (best.size() == limit && !is_before(position, best[0])) continue;
    if (table.keys().cells()[position].is_null()) continue;
    if (best.size() == limit) {
      std::pop_heap(best.begin(), best.end(), is_before);
      best.pop_back();
    }
    best.push_back(position);
    std::push_heap(best.begin(), best.end(), is_before);
  }
  std::sort_heap(best.begin(), best.end(), is_before);
  return best;
}

}  // namespace strcell

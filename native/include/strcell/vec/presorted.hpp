// Input that is already in order, or in reverse, as the output of another program often is.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>

#include "../base/buffer.hpp"
#include "../base/stop.hpp"
#include "../cell/cell.hpp"

namespace strcell::detail {

/// It gives up at the first pair that is out of order.
template <class Cells>
bool never_falls(const Cells& cells, Stop stop) {
  return std::is_sorted(cells.begin(), cells.end(),
                        [&](const Cell& a, const Cell& b) { return stop.throw_if_asked(), a < b; });
}

/// The stable order of cells that never rise, and nothing for any others.
template <class Cells>
std::optional<Buffer<std::uint32_t>> order_if_reversed(const Cells& cells, Stop stop) {
  const auto greater = [&](const Cell& a, const Cell& b) { return stop.throw_if_asked(), b < a; };
  if (!std::is_sorted(cells.begin(), cells.end(), greater)) return std::nullopt;
  Buffer<std::uint32_t> order(cells.size());
  // The runs of equal cells change places, and each keeps its own order.
  for (std::size_t begin = 0, end = 0; begin < cells.size(); begin = end) {
    for (end = begin + 1; end < cells.size() && cells[end] == cells[begin];) ++end;
    std::iota(order.end() - end, order.end() - begin, static_cast<std::uint32_t>(begin));
  }
  return order;
}

/// The same for cells that never fall or never rise.
template <class Cells>
std::optional<Buffer<std::uint32_t>> order_if_presorted(const Cells& cells, Stop stop = {}) {
  if (!never_falls(cells, stop)) return order_if_reversed(cells, stop);
  Buffer<std::uint32_t> order(cells.size());
  std::iota(order.begin(), order.end(), 0U);
  return order;
}

}  // namespace strcell::detail

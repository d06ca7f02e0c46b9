// New arrays from the entries of an old one. They copy the strings that they take, and so pin nothing of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/parallel.hpp"
#include "../paged/paged_strings.hpp"

namespace strcell {

/// The entries at `indices`, which may repeat.
inline PagedStrings take(const PagedStrings& strings, std::span<const std::uint32_t> indices,
                         detail::Workers workers) {
  PagedStrings taken;
  taken.append(
      indices.size(),
      [&](std::size_t first, std::span<Cell> to) {
        for (std::size_t i = first; i < first + to.size(); ++i) {
          if (i + 24 < indices.size() && indices[i + 24] < strings.size())
            detail::prefetch_cell(strings[indices[i + 24]]);
          to[i - first] = strings.at(indices[i]);
        }
      },
      workers);
  return taken;
}

inline PagedStrings slice(const PagedStrings& strings, std::size_t start, std::size_t end,
                          detail::Workers workers) {
  if (start > end || end > strings.size())
    throw Error(ErrorCode::out_of_range, "the range is outside the vector");
  PagedStrings part;
  part.append(
      end - start,
      [&](std::size_t first, std::span<Cell> to) {
        for (std::size_t i = 0; i < to.size(); ++i) to[i] = strings[start + first + i];
      },
      workers);
  return part;
}

}  // namespace strcell

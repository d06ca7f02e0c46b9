// Searches over an array of cells.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "../base/buffer.hpp"
#include "../cell/cell.hpp"
#include "../text/search.hpp"

namespace strcell {

/// The first index from `from` on whose cell equals `sought`, or `not_found`.
template <class Cells>
std::size_t find_equal(const Cells& cells, const Cell& sought, std::size_t from = 0) noexcept {
  for (std::size_t i = from; i < cells.size(); ++i) {
    if (cells[i] == sought) return i;
  }
  return not_found;
}

/// In sorted cells, the first index whose cell is not less than `sought`.
template <class Cells>
std::size_t lower_bound(const Cells& cells, const Cell& sought) noexcept {
  return static_cast<std::size_t>(std::lower_bound(cells.begin(), cells.end(), sought) - cells.begin());
}

/// What a string must begin with, end with and hold. The three may overlap.
struct Filter {
  Text prefix;
  Text suffix;
  Text part;

  bool accepts(const Cell& cell) const noexcept {
    if (cell.is_null() || (cell.is_inline() && !may_hold_part(cell))) return false;
    const std::string_view text = cell.view();
    return text.starts_with(prefix.view()) && text.ends_with(suffix.view()) &&
           (part.empty() || find(text, part.view()) != not_found);
  }

  /// Looks for the part's two ends in all of an inline cell's bytes at once, whatever its length.
  bool may_hold_part([[maybe_unused]] const Cell& cell) const noexcept {
    if constexpr (Cell::width == 24) {
      if (part.empty() || part.size() > Cell::width) return part.empty();
      const auto places_of = [&](char c) {
        return detail::BaseLanes::match(cell.bits(), detail::byte(c)) |
               detail::BaseLanes::match(cell.bits() + 8, detail::byte(c)) << 8;
      };
      return (places_of(part.view().front()) & places_of(part.view().back()) >> (part.size() - 1)) != 0;
    } else {
      return true;
    }
  }
};

/// The indices, in rising order, of the strings that pass. A null never does.
template <class Cells>
Buffer<std::uint32_t> find_all(const Cells& cells, const Filter& filter) {
  Buffer<std::uint32_t> indices;
  for (std::uint32_t i = 0; i < cells.size(); ++i) {
    if (i + 16 < cells.size()) detail::prefetch(cells[i + 16].data());
    if (filter.accepts(cells[i])) indices.push_back(i);
  }
  return indices;
}

/// The first index whose cell cannot be written as a line, being null or holding `delimiter`, or else LF or
/// CR; or `not_found`.
template <class Cells>
std::size_t find_non_line(const Cells& cells, std::optional<char> delimiter = std::nullopt) noexcept {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string_view text = cells[i].view();
    if (cells[i].is_null() || (delimiter ? text.find(*delimiter) : line_end(text)) < text.size()) return i;
  }
  return not_found;
}

}  // namespace strcell

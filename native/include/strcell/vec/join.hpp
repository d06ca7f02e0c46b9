// Many strings as one text. A null counts as empty.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "../base/piece_writer.hpp"
#include "../cell/bytes.hpp"
#include "../text/text.hpp"

namespace strcell {
namespace detail {

template <class Cells>
auto alternating(const Cells& cells, std::string_view separator) noexcept {
  return [&cells, separator](std::uint64_t piece) {
    return piece % 2 == 0 ? cells[static_cast<std::size_t>(piece / 2)].view() : separator;
  };
}

}  // namespace detail

template <class Cells>
std::uint64_t total_size(const Cells& cells) noexcept {
  std::uint64_t size = 0;
  for (const Cell& cell : cells) size += cell.size();
  return size;
}

template <class Cells>
Buffer<char> join(const Cells& cells, Text separator) {
  if (cells.empty()) return {};
  Buffer<char> text(checked_size(total_size(cells) + checked_product(separator.size(), cells.size() - 1)));
  detail::PieceWriter().write({text.data(), text.size()}, 2 * std::uint64_t{cells.size()} - 1,
                              detail::alternating(cells, separator.view()));
  return text;
}

}  // namespace strcell

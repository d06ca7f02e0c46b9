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

inline auto alternating(std::span<const Cell> cells, std::string_view separator) noexcept {
  return [=](std::uint64_t piece) {
    return piece % 2 == 0 ? cells[static_cast<std::size_t>(piece / 2)].view() : separator;
  };
}

}  // namespace detail

inline std::uint64_t total_size(std::span<const Cell> cells) noexcept {
  std::uint64_t size = 0;
  for (const Cell& cell : cells) size += cell.size();
  return size;
}

inline Buffer<char> join(std::span<const Cell> cells, Text separator) {
  if (cells.empty()) return {};
  Buffer<char> text(checked_size(total_size(cells) + checked_product(separator.size(), cells.size() - 1)));
  detail::PieceWriter().write({text.data(), text.size()}, 2 * std::uint64_t{cells.size()} - 1,
                              detail::alternating(cells, separator.view()));
  return text;
}

/// Writes each string and an LF, a buffer at a time.
class LineWriter {
 public:
  /// Each call takes the same cells. Returns less than `out.size()` only at the end.
  std::size_t write(std::span<const Cell> cells, std::span<char> out) noexcept {
    return pieces_.write(out, 2 * std::uint64_t{cells.size()}, detail::alternating(cells, "\n"));
  }

  std::uint64_t lines_written() const noexcept { return pieces_.pieces_written() / 2; }
  std::size_t memory_usage() const noexcept { return 0; }

 private:
  detail::PieceWriter pieces_;
};

}  // namespace strcell

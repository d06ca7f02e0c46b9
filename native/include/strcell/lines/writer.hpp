#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "../base/piece_writer.hpp"
#include "endings.hpp"

namespace strcell {

/// Writes each string and a delimiter, a buffer at a time.
class LineWriter {
 public:
  explicit LineWriter(char delimiter = '\n') noexcept : delimiter_(delimiter) {}

  /// `line_at(index)` gives the same `count` strings in each call. Returns less than `out.size()` only at the
  /// end.
  template <class LineAt>
  std::size_t write(std::size_t count, const LineAt& line_at, std::span<char> out) {
    return pieces_.write(out, 2 * std::uint64_t{count}, [&](std::uint64_t piece) {
      return piece % 2 == 0 ? marked(line_at(static_cast<std::size_t>(piece / 2)))
                            : std::string_view(&delimiter_, 1);
    });
  }

  std::uint64_t lines_written() const noexcept { return pieces_.pieces_written() / 2; }

 private:
  /// A reader drops one byte-order mark from the start of a line, so one that is text needs another before
  /// it.
  std::string_view marked(std::string_view line) {
    return line.starts_with(byte_order_mark) ? marked_.assign(byte_order_mark).append(line) : line;
  }

  std::string marked_;
  detail::PieceWriter pieces_;
  char delimiter_;
};

}  // namespace strcell

#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/scan.hpp"
#include "../paged/paged_strings.hpp"
#include "../text/string.hpp"
#include "../text/utf8.hpp"

namespace strcell {

struct LineOptions {
  /// Puts U+FFFD for invalid UTF-8 instead of throwing.
  bool lossy = false;
  bool skip_empty = false;
};

/// Splits UTF-8 that arrives in chunks, cut anywhere, into lines. LF, CRLF and CR each end a line, and the
/// last line needs no ending. After an exception it can only be destroyed.
class LineReader {
 public:
  /// `offset` is that of the first byte in its file, for errors.
  explicit LineReader(LineOptions options = {}, std::uint64_t offset = 0) noexcept
      : options_(options), offset_(offset) {}

  void feed(std::string_view chunk) {
    // A slice is checked and then split while it is still in the cache.
    for (; chunk.size() > slice_size; chunk.remove_prefix(slice_size))
      feed_slice(chunk.substr(0, slice_size));
    feed_slice(chunk);
  }

  PagedStrings finish() {
    if (!partial_.empty()) end_partial_line();
    return std::exchange(lines_, {});
  }

  /// The number of the line being read, from 1. Skipped lines count.
  std::uint64_t line_number() const noexcept { return line_number_; }
  std::size_t size() const noexcept { return lines_.size(); }
  std::size_t memory_usage() const noexcept { return lines_.memory_usage() + partial_.memory_usage(); }

 private:
  static constexpr std::size_t slice_size = 8192;

  void feed_slice(std::string_view slice) {
    if (slice.empty()) return;
    std::array<std::uint16_t, slice_size + detail::break_slack> breaks;
    const std::size_t count = detail::with_widest_lanes(
        [&](auto lanes) { return detail::find_breaks(lanes, slice, breaks.data()); });
    std::size_t start = 0;
    std::size_t next = 0;
    const auto follows_cr = [&](std::size_t at) { return at == 0 ? after_cr_ : slice[at - 1] == '\r'; };

    if (count != 0 && !partial_.empty()) {
      extend_partial_line(slice, 0, breaks[next]);
      end_partial_line();
      start = breaks[next++] + 1;
    }
    const bool valid =
        next == count || utf8::find_invalid(slice.substr(start, breaks[count - 1] - start)) == utf8::npos;
    std::array<Cell, 256> cells;
    std::size_t held = 0;
    const auto flush = [&] {
      lines_.push_all({cells.data(), held});
      line_number_ += std::exchange(held, 0);
    };
    for (; next < count; start = breaks[next++] + 1) {
      const std::string_view line(slice.data() + start, breaks[next] - start);
      if (line.empty() && slice[start] == '\n' && follows_cr(start)) continue;
      if (!valid || line.empty()) [[unlikely]] {
        flush();
        add_line(line, offset_ + start, valid);
        continue;
      }
      const bool has_window = line.size() < Cell::width && slice.size() - start >= Cell::width;
      cells[held++] = has_window ? Cell::inlined_from_window(line.data(), line.size()) : Cell::borrowed(line);
      if (held == cells.size()) flush();
    }
    flush();
    extend_partial_line(slice, start, slice.size());
    after_cr_ = slice.back() == '\r';
    offset_ += slice.size();
  }

  void extend_partial_line(std::string_view slice, std::size_t start, std::size_t end) {
    if (partial_.empty()) partial_offset_ = offset_ + start;
    checked_size(std::uint64_t{partial_.size()} + (end - start));
    partial_.append(slice.substr(start, end - start));
  }

  void end_partial_line() {
    add_line({partial_.data(), partial_.size()}, partial_offset_, false);
    partial_.clear();
  }

  void add_line(std::string_view line, std::uint64_t offset, bool known_valid) {
    const std::size_t invalid = known_valid ? utf8::npos : utf8::find_invalid(line);
    if (invalid == utf8::npos) {
      if (!line.empty() || !options_.skip_empty) lines_.push(Text::unchecked(line));
    } else if (options_.lossy) {
      lines_.push(String::from_utf8_lossy(line));
    } else {
      throw Error(ErrorCode::invalid_utf8, "invalid UTF-8", offset + invalid, line_number_);
    }
    ++line_number_;
  }

  LineOptions options_;
  PagedStrings lines_;
  /// The start of a line whose end has not arrived. It holds no line break.
  Buffer<char> partial_;
  std::uint64_t partial_offset_ = 0;
  std::uint64_t offset_;
  std::uint64_t line_number_ = 1;
  bool after_cr_ = false;
};

}  // namespace strcell

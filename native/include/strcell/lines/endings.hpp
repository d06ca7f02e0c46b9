#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "../base/scan.hpp"

namespace strcell {

inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// What ends a line: LF, CRLF and CR, or else one delimiter. A *break* is a byte of an ending.
class LineEndings {
 public:
  explicit LineEndings(std::optional<char> delimiter) noexcept
      : first_(delimiter.value_or('\n')), second_(delimiter.value_or('\r')) {}

  bool is_break(char c) const noexcept { return c == first_ || c == second_; }
  char first() const noexcept { return first_; }
  char second() const noexcept { return second_; }
  bool joins(char c, char next) const noexcept { return c == '\r' && next == '\n' && first_ != second_; }

  /// Where the next line starts, given where one ends.
  std::size_t past(std::string_view text, std::size_t end) const noexcept {
    if (text.size() - end < 2) return text.size();
    return end + (joins(text[end], text[end + 1]) ? 2 : 1);
  }

  /// The first break from `at` on, or the size.
  std::size_t next(std::string_view text, std::size_t at) const noexcept { return next_or(text, at, first_); }

  /// The same, unless `other` comes first.
  std::size_t next_or(std::string_view text, std::size_t at, char other) const noexcept {
    for (; text.size() - at >= Lanes::width; at += Lanes::width) {
      const std::uint32_t found = Lanes::match(&text[at], first_, second_, other);
      if (found != 0) return at + std::countr_zero(found);
    }
    while (at < text.size() && !is_break(text[at]) && text[at] != other) ++at;
    return at;
  }

  std::uint64_t count(std::string_view text) const noexcept {
    std::uint64_t endings = 0;
    for (std::size_t at = 0; (at = next(text, at)) != text.size(); at = past(text, at)) ++endings;
    return endings;
  }

  /// Where the first line of more than `most` bytes starts. It looks at one line in each `most` bytes.
  std::optional<std::size_t> first_longer(std::string_view text, std::size_t most) const noexcept {
    for (std::size_t at = 0; text.size() - at > most;) {
      const std::optional<std::size_t> found = last(text, at, at + most + 1);
      if (!found) return at;
      at = *found + 1;
    }
    return std::nullopt;
  }

  /// The last break in `[begin, end)`.
  std::optional<std::size_t> last(std::string_view text, std::size_t begin, std::size_t end) const noexcept {
    for (; end - begin >= Lanes::width; end -= Lanes::width) {
      if (const std::uint32_t found = breaks_at(&text[end - Lanes::width]); found != 0)
        return end - Lanes::width + std::bit_width(found) - 1;
    }
    while (end > begin) {
      if (is_break(text[--end])) return end;
    }
    return std::nullopt;
  }

  /// As `detail::find_breaks`.
  std::size_t find_all(std::string_view slice, std::uint16_t* offsets) const noexcept {
    return detail::with_widest_lanes(
        [&](auto lanes) { return detail::find_breaks(lanes, slice, offsets, first_, second_); });
  }

 private:
  using Lanes = detail::BaseLanes;

  std::uint32_t breaks_at(const char* bytes) const noexcept { return Lanes::match(bytes, first_, second_); }

  char first_;
  char second_;
};

}  // namespace strcell

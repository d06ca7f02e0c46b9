// Substring search that takes linear time on any input and allocates nothing.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "scan.hpp"
#include "word.hpp"

namespace strcell {

inline constexpr std::size_t not_found = std::string_view::npos;

namespace detail {

/// Bytes read from their end.
struct Reversed {
  std::string_view bytes;

  std::size_t size() const noexcept { return bytes.size(); }
  char operator[](std::size_t at) const noexcept { return bytes[bytes.size() - 1 - at]; }
};

struct Suffix {
  std::size_t start = 0;
  std::size_t period = 1;
};

/// The pattern's greatest suffix in byte order, or in its reverse.
template <class Sequence>
Suffix greatest_suffix(const Sequence& pattern, bool reverse_order) noexcept {
  Suffix best;
  for (std::size_t rival = 1, matched = 0; rival + matched < pattern.size();) {
    const std::uint8_t ours = byte(pattern[best.start + matched]);
    const std::uint8_t theirs = byte(pattern[rival + matched]);
    if (ours == theirs) {
      if (++matched < best.period) continue;
      rival += best.period;
    } else if ((theirs < ours) != reverse_order) {
      rival += matched + 1;
      best.period = rival - best.start;
    } else {
      best = {rival++, 1};
    }
    matched = 0;
  }
  return best;
}

/// Crochemore and Perrin's Two-Way search: fewer than two comparisons for each byte of text.
template <class Sequence>
std::size_t two_way_find(const Sequence& text, const Sequence& pattern) noexcept {
  const std::size_t size = pattern.size();
  if (size > text.size()) return not_found;
  if (size == 0) return 0;
  const Suffix ascending = greatest_suffix(pattern, false);
  const Suffix descending = greatest_suffix(pattern, true);
  const auto [cut, period] = ascending.start > descending.start ? ascending : descending;
  bool periodic = true;
  for (std::size_t i = 0; i < cut && periodic; ++i) periodic = pattern[i] == pattern[i + period];

  // After a shift by the period, this much of the pattern is known to match already.
  std::size_t known = 0;
  for (std::size_t at = 0; at <= text.size() - size;) {
    std::size_t right = std::max(cut, known);
    while (right < size && pattern[right] == text[at + right]) ++right;
    if (right < size) {
      at += right - cut + 1;
      known = 0;
      continue;
    }
    std::size_t left = cut;
    while (left > known && pattern[left - 1] == text[at + left - 1]) --left;
    if (left <= known) return at;
    at += periodic ? period : std::max(cut, size - cut) + 1;
    known = periodic ? size - period : 0;
  }
  return not_found;
}

template <class Lanes>
STRCELL_KERNEL std::size_t find_with(Lanes lanes, std::string_view text, std::string_view pattern) noexcept {
  const std::size_t places = text.size() - pattern.size() + 1;
  // Skipping to where both ends match is fast on real text. If too many such places turn out false, the
  // rest is left to Two-Way.
  std::uint64_t wasted = 0;
  for (std::size_t at = 0;; ++at) {
    at +=
        find_pair(lanes, text.data() + at, places - at, pattern.front(), pattern.size() - 1, pattern.back());
    if (at == places) return not_found;
    if (std::memcmp(text.data() + at, pattern.data(), pattern.size()) == 0) return at;
    wasted += pattern.size();
    if (wasted / 8 > at + pattern.size()) {
      const std::size_t found = two_way_find(text.substr(at), pattern);
      return found == not_found ? not_found : at + found;
    }
  }
}

}  // namespace detail

/// The offset of the first `pattern` in `text`, or `not_found`.
inline std::size_t find(std::string_view text, std::string_view pattern) noexcept {
  if (pattern.size() <= 1 || pattern.size() > text.size()) return text.find(pattern);
  const auto kernel = [=](auto lanes) { return detail::find_with(lanes, text, pattern); };
  return text.size() < 128 ? kernel(detail::BaseLanes{}) : detail::with_widest_lanes(kernel);
}

/// The offset of the last `pattern` in `text`, or `not_found`.
inline std::size_t find_last(std::string_view text, std::string_view pattern) noexcept {
  const std::size_t from_end = detail::two_way_find(detail::Reversed{text}, detail::Reversed{pattern});
  return from_end == not_found ? not_found : text.size() - from_end - pattern.size();
}

/// The offset of the first LF or CR at or after `from`, or else the size.
inline std::size_t line_end(std::string_view text, std::size_t from = 0) noexcept {
  using Lanes = detail::BaseLanes;
  std::size_t at = std::min(from, text.size());
  for (; text.size() - at >= Lanes::width; at += Lanes::width) {
    const std::uint32_t found = detail::match_line_breaks<Lanes>(text.data() + at);
    if (found != 0) return at + std::countr_zero(found);
  }
  while (at < text.size() && !detail::is_line_break(text[at])) ++at;
  return at;
}

}  // namespace strcell

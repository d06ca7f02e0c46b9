// Numbers as files have them. `std::from_chars` for doubles is missing from the C++ library of macOS.
#pragma once

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#include "../base/word.hpp"

namespace strcell {
namespace detail {

inline std::string_view take_digits(std::string_view& text) noexcept {
  std::size_t size = 0;
  while (size < text.size() && text[size] >= '0' && text[size] <= '9') ++size;
  const std::string_view digits = text.substr(0, size);
  text.remove_prefix(size);
  return digits;
}

inline bool take_prefix(std::string_view& text, std::string_view prefix) noexcept {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Gives whether it was a minus, which typesetters write as U+2212.
inline bool take_sign(std::string_view& text) noexcept {
  return !take_prefix(text, "+") && (take_prefix(text, "-") || take_prefix(text, "\xE2\x88\x92"));
}

/// Takes the groups of digits that follow the `first`, as in `1,930` or India's `1,23,456`, and gives all the
/// digits. Empty if they are not such groups. `mark` is the one of point and comma that may part them.
STRCELL_NOINLINE inline std::string take_groups(std::string_view first, std::string_view& text, char mark) {
  const std::array<std::string_view, 6> marks{
      {{&mark, 1}, " ", "'", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x99"}};
  const auto used =
      std::find_if(marks.begin(), marks.end(), [&](auto each) { return text.starts_with(each); });
  if (used == marks.end() || first.empty() || first.size() > 3 || first[0] == '0') return {};
  std::string digits(first);
  std::size_t last = 0;
  for (std::size_t middle = 0; take_prefix(text, *used);) {
    if (middle != 0 && last != middle) return {};
    middle = last;
    if (middle == 2 && (*used != "," || first.size() == 3)) return {};
    const std::string_view group = take_digits(text);
    if ((last = group.size()) != 2 && last != 3) return {};
    digits += group;
  }
  return last == 3 ? digits : std::string();
}

inline constexpr auto powers_of_ten = [] {
  std::array<double, 23> table{1};
  for (std::size_t i = 1; i < table.size(); ++i) table[i] = 10 * table[i - 1];
  return table;
}();

STRCELL_NOINLINE inline double scaled_by_library(std::string_view whole, std::string_view fraction,
                                                 std::int64_t exponent) {
  // With no decimal point, the locale has no say.
  const std::string text = std::string(whole).append(fraction).append("e").append(std::to_string(exponent));
  return std::strtod(text.c_str(), nullptr);
}

/// The double nearest to the digits of `whole` and `fraction`, as one integer, times 10 to the `exponent`.
inline double scaled(std::string_view whole, std::string_view fraction, std::int64_t exponent) {
  // Both operands are then exact, so the result is rounded once, unless the processor works in more bits.
  const bool is_exact = exponent == 0 || (FLT_EVAL_METHOD == 0 && exponent >= -22 && exponent <= 22);
  if (is_exact && whole.size() + fraction.size() <= 15) {
    std::int64_t digits = 0;
    for (const char c : whole) digits = 10 * digits + (c - '0');
    for (const char c : fraction) digits = 10 * digits + (c - '0');
    const double power = powers_of_ten[static_cast<std::size_t>(std::abs(exponent))];
    return exponent < 0 ? static_cast<double>(digits) / power : static_cast<double>(digits) * power;
  }
  return scaled_by_library(whole, fraction, exponent);
}

}  // namespace detail

/// What stands before a number's fraction. The other one may part its thousands.
enum class DecimalMark : std::uint8_t { unknown, point, comma };

struct Decimal {
  double value = 0;
  /// It is a whole multiple of a tenth to this power.
  std::int64_t places = 0;
  /// Whether it was written out in digits, and has more before its fraction than a double keeps.
  bool is_too_long = false;
};

/// Digits with an optional sign, groups, fraction and exponent. Nothing if it is not finite.
STRCELL_NOINLINE STRCELL_FLATTEN inline std::optional<Decimal> parse_decimal(std::string_view text,
                                                                             DecimalMark mark) {
  const char point = mark == DecimalMark::comma ? ',' : '.';
  const bool is_negative = detail::take_sign(text);
  std::string_view whole = detail::take_digits(text);
  std::string grouped;
  if (!text.empty() && text[0] != point && (text[0] | 0x20) != 'e') {
    whole = grouped = detail::take_groups(whole, text, point == ',' ? '.' : ',');
    if (whole.empty()) return std::nullopt;
  }
  std::string_view fraction;
  if (text.starts_with(point)) fraction = detail::take_digits(text = text.substr(1));
  if (whole.empty() && fraction.empty()) return std::nullopt;
  std::int64_t exponent = 0;
  const bool has_exponent = text.starts_with('e') || text.starts_with('E');
  if (has_exponent) {
    const bool is_small = detail::take_sign(text = text.substr(1));
    const std::string_view digits = detail::take_digits(text);
    if (digits.empty()) return std::nullopt;
    for (const char c : digits) exponent = std::min(10 * exponent + (c - '0'), std::int64_t{1} << 40);
    if (is_small) exponent = -exponent;
  }
  if (!text.empty()) return std::nullopt;
  exponent -= static_cast<std::int64_t>(fraction.size());
  const double size = detail::scaled(whole, fraction, exponent);
  if (std::isinf(size)) return std::nullopt;
  return Decimal{is_negative ? -size : size, -exponent, !has_exponent && size >= 0x1p53};
}

}  // namespace strcell

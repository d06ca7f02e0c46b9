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

namespace strcell {
namespace detail {

inline std::string_view take_digits(std::string_view& text) noexcept {
  std::size_t size = 0;
  while (size < text.size() && text[size] >= '0' && text[size] <= '9') ++size;
  const std::string_view digits = text.substr(0, size);
  text.remove_prefix(size);
  return digits;
}

/// Gives whether it was a minus.
inline bool take_sign(std::string_view& text) noexcept {
  const bool is_minus = text.starts_with('-');
  if (is_minus || text.starts_with('+')) text.remove_prefix(1);
  return is_minus;
}

/// The double nearest to the digits of `whole` and `fraction`, as one integer, times 10 to the `exponent`.
inline double scaled(std::string_view whole, std::string_view fraction, std::int64_t exponent) {
  static constexpr auto powers = [] {
    std::array<double, 23> table{1};
    for (std::size_t i = 1; i < table.size(); ++i) table[i] = 10 * table[i - 1];
    return table;
  }();
  // Both operands are then exact, so the result is rounded once, unless the processor works in more bits.
  const bool is_exact = exponent == 0 || (FLT_EVAL_METHOD == 0 && exponent >= -22 && exponent <= 22);
  if (is_exact && whole.size() + fraction.size() <= 15) {
    std::int64_t digits = 0;
    for (const char c : whole) digits = 10 * digits + (c - '0');
    for (const char c : fraction) digits = 10 * digits + (c - '0');
    const double power = powers[static_cast<std::size_t>(std::abs(exponent))];
    return exponent < 0 ? static_cast<double>(digits) / power : static_cast<double>(digits) * power;
  }
  // With no decimal point, the locale has no say.
  const std::string text = std::string(whole).append(fraction).append("e").append(std::to_string(exponent));
  return std::strtod(text.c_str(), nullptr);
}

}  // namespace detail

/// Digits with an optional sign, point and exponent, between any spaces. Nothing if it is not finite.
inline std::optional<double> parse_decimal(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  const bool is_negative = detail::take_sign(text);
  const std::string_view whole = detail::take_digits(text);
  std::string_view fraction;
  if (text.starts_with('.')) fraction = detail::take_digits(text = text.substr(1));
  if (whole.empty() && fraction.empty()) return std::nullopt;
  std::int64_t exponent = 0;
  if (text.starts_with('e') || text.starts_with('E')) {
    const bool is_small = detail::take_sign(text = text.substr(1));
    const std::string_view digits = detail::take_digits(text);
    if (digits.empty()) return std::nullopt;
    for (const char c : digits) exponent = std::min(10 * exponent + (c - '0'), std::int64_t{1} << 40);
    if (is_small) exponent = -exponent;
  }
  if (!text.empty()) return std::nullopt;
  const double size = detail::scaled(whole, fraction, exponent - static_cast<std::int64_t>(fraction.size()));
  if (std::isinf(size)) return std::nullopt;
  return is_negative ? -size : size;
}

/// Whether a decimal such as `1.400` is also how a whole number is written with a point between its
/// thousands.
inline bool may_be_thousands(std::string_view text) noexcept {
  while (text.starts_with(' ')) text.remove_prefix(1);
  detail::take_sign(text);
  const std::string_view whole = detail::take_digits(text);
  if (whole.empty() || whole.size() > 3 || whole[0] == '0' || !text.starts_with('.')) return false;
  return detail::take_digits(text = text.substr(1)).size() == 3 && (text.empty() || text[0] == ' ');
}

}  // namespace strcell

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <span>
#include <string_view>

#include "../base/error.hpp"
#include "../base/word.hpp"

namespace strcell::hex {

/// Writes two lower-case digits for each byte.
inline void encode(std::string_view bytes, char* to) noexcept {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char c : bytes) {
    *to++ = digits[detail::byte(c) >> 4];
    *to++ = digits[detail::byte(c) & 15];
  }
}

/// The digits of some text, after any `0x` or `0X`.
class Digits {
 public:
  explicit Digits(std::string_view text)
      : prefix_(text.starts_with("0x") || text.starts_with("0X") ? 2 : 0), digits_(text.substr(prefix_)) {
    if (digits_.size() % 2 != 0) refuse("hex must have an even number of digits");
  }

  std::size_t byte_count() const noexcept { return digits_.size() / 2; }

  void expect_bytes(std::size_t count) const {
    if (count == byte_count()) return;
    char cause[80];
    std::snprintf(cause, sizeof cause, "the hex must have %zu digits; received %zu", 2 * count,
                  digits_.size());
    refuse(cause);
  }

  /// The digits must fill `out` exactly. It may have been written to when this throws.
  void decode(std::span<char> out) const {
    expect_bytes(out.size());
    std::uint8_t seen = 0;
    for (std::size_t i = 0; i < out.size(); ++i) {
      const std::uint8_t high = value_of(digits_[2 * i]);
      const std::uint8_t low = value_of(digits_[2 * i + 1]);
      seen |= high | low;
      out[i] = static_cast<char>(high << 4 | low);
    }
    if (seen >= no_digit) refuse("the hex is invalid");
  }

 private:
  static constexpr std::uint8_t no_digit = 16;

  static std::uint8_t value_of(char c) noexcept {
    static constexpr auto values = [] {
      std::array<std::uint8_t, 256> table{};
      table.fill(no_digit);
      for (std::uint8_t value = 0; value < 16; ++value) {
        table[detail::byte("0123456789abcdef"[value])] = value;
        table[detail::byte("0123456789ABCDEF"[value])] = value;
      }
      return table;
    }();
    return values[detail::byte(c)];
  }

  /// A stray character is the likelier cause of a wrong count, so it is reported first.
  [[noreturn]] void refuse(const char* cause) const {
    for (std::size_t at = 0; at < digits_.size(); ++at) {
      if (value_of(digits_[at]) == no_digit)
        throw Error(ErrorCode::invalid_hex, "not a hex digit", prefix_ + at);
    }
    throw Error(ErrorCode::invalid_hex, cause);
  }

  std::size_t prefix_;
  std::string_view digits_;
};

}  // namespace strcell::hex

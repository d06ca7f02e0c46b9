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
  // Four bytes at a time: each nibble moves to a byte of its own, and those above 9 move up to the letters.
  for (; bytes.size() >= 4; bytes.remove_prefix(4), to += 8) {
    std::uint64_t word = detail::load_le<std::uint32_t>(bytes.data());
    word = (word | word << 16) & 0x0000FFFF0000FFFF;
    word = (word | word << 8) & 0x00FF00FF00FF00FF;
    word = (word >> 4 | word << 8) & detail::in_every_byte(15);
    const std::uint64_t letters = (word + detail::in_every_byte(6)) >> 4 & detail::in_every_byte(1);
    detail::store_le(to, word + detail::in_every_byte('0') + letters * ('a' - '0' - 10));
  }
  for (const char c : bytes) {
    *to++ = digits[detail::byte(c) >> 4];
    *to++ = digits[detail::byte(c) & 15];
  }
}

inline constexpr std::uint8_t no_digit = 16;

inline std::uint8_t value_of(char c) noexcept {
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

inline std::string_view without_prefix(std::string_view text) noexcept {
  return text.substr(text.starts_with("0x") || text.starts_with("0X") ? 2 : 0);
}

/// Writes four bytes for eight digits. False if any is not one.
inline bool try_decode_word(const char* digits, char* to) noexcept {
  using detail::in_every_byte;
  // No sum carries into the next byte, unless a byte is not ASCII and so fails anyway.
  const auto between = [](std::uint64_t word, std::uint64_t low, std::uint64_t high) {
    return (word + in_every_byte(1) * (0x80 - low)) & ~(word + in_every_byte(1) * (0x7F - high)) &
           detail::high_bits;
  };
  const auto word = detail::load_le<std::uint64_t>(digits);
  const std::uint64_t letters = between(word | in_every_byte(0x20), 'a', 'f');
  std::uint64_t packed = (word & in_every_byte(15)) + 9 * (letters >> 7);
  packed = (packed << 4 | packed >> 8) & 0x00FF00FF00FF00FF;
  packed = (packed | packed >> 8) & 0x0000FFFF0000FFFF;
  detail::store_le(to, static_cast<std::uint32_t>(packed | packed >> 16));
  return ((letters | between(word, '0', '9')) & ~word) == detail::high_bits;
}

/// Writes a byte for each pair. False if any is not of two digits.
inline bool try_decode(std::string_view digits, char* to) noexcept {
  for (; digits.size() >= 8; digits.remove_prefix(8), to += 4) {
    if (!try_decode_word(digits.data(), to)) return false;
  }
  std::uint8_t seen = 0;
  for (std::size_t i = 0; i < digits.size() / 2; ++i) {
    const std::uint8_t high = value_of(digits[2 * i]);
    const std::uint8_t low = value_of(digits[2 * i + 1]);
    seen |= high | low;
    to[i] = static_cast<char>(high << 4 | low);
  }
  return seen < no_digit;
}

/// The digits of some text, after any `0x` or `0X`.
class Digits {
 public:
  explicit Digits(std::string_view text)
      : prefix_(text.size() - without_prefix(text).size()), digits_(text.substr(prefix_)) {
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
    if (!try_decode(digits_, out.data())) refuse("the hex is invalid");
  }

 private:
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

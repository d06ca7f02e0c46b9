// UTF-8, a character at a time. Everything here stays in bounds on invalid input too, because JS can write
// over bytes that were once checked.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/scan.hpp"
#include "../base/word.hpp"

namespace strcell::utf8 {

inline constexpr std::size_t npos = std::string_view::npos;
inline constexpr std::string_view replacement = "\xEF\xBF\xBD";

constexpr bool is_continuation(char c) noexcept { return (detail::byte(c) & 0xC0) == 0x80; }

constexpr bool is_boundary(std::string_view text, std::size_t at) noexcept {
  return at == 0 || at == text.size() || (at < text.size() && !is_continuation(text[at]));
}

/// The nearest boundary at or before `at`.
constexpr std::size_t floor_boundary(std::string_view text, std::size_t at) noexcept {
  if (at >= text.size()) return text.size();
  while (!is_boundary(text, at)) --at;
  return at;
}

/// The nearest boundary at or after `at`.
constexpr std::size_t ceil_boundary(std::string_view text, std::size_t at) noexcept {
  if (at >= text.size()) return text.size();
  while (!is_boundary(text, at)) ++at;
  return at;
}

/// Reads the character at `at`, which must be inside `text`, and moves `at` past it.
constexpr char32_t decode(std::string_view text, std::size_t& at) noexcept {
  const std::uint8_t lead = detail::byte(text[at++]);
  if (lead < 0xC0) return lead;
  const int following = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t value = lead & (0x3FU >> following);
  for (int i = 0; i < following && at < text.size(); ++i)
    value = value << 6 | (detail::byte(text[at++]) & 0x3FU);
  return value;
}

/// The offset `count` characters on from `at`, or the end if that comes first.
constexpr std::size_t skip_chars(std::string_view text, std::size_t at, std::size_t count) noexcept {
  for (; count > 0 && at < text.size(); --count) decode(text, at);
  return at;
}

/// Writes 1 to 4 bytes and returns their end.
constexpr char* encode(char32_t value, char* to) noexcept {
  const auto put = [&to](char32_t bits) { *to++ = static_cast<char>(bits); };
  if (value < 0x80) {
    put(value);
    return to;
  }
  if (value < 0x800) {
    put(0xC0 | value >> 6);
  } else {
    if (value < 0x10000) {
      put(0xE0 | value >> 12);
    } else {
      put(0xF0 | value >> 18);
      put(0x80 | (value >> 12 & 0x3F));
    }
    put(0x80 | (value >> 6 & 0x3F));
  }
  put(0x80 | (value & 0x3F));
  return to;
}

inline std::size_t count_chars(std::string_view text) noexcept {
  std::size_t count = text.size();
  std::size_t at = 0;
  for (; text.size() - at >= 8; at += 8) {
    const auto word = detail::load<std::uint64_t>(text.data() + at);
    const std::uint64_t continuations = (word & ~(word << 1) & detail::high_bits) >> 7;
    count -= static_cast<std::size_t>(continuations * detail::in_every_byte(1) >> 56);
  }
  for (; at < text.size(); ++at) count -= is_continuation(text[at]) ? 1 : 0;
  return count;
}

inline bool is_ascii(std::string_view text) noexcept {
  if (text.size() <= 8) return (detail::load_partial_le(text.data(), text.size()) & detail::high_bits) == 0;
  auto seen = detail::load<std::uint64_t>(text.data() + text.size() - 8);
  for (std::size_t at = 0; text.size() - at > 8; at += 8)
    seen |= detail::load<std::uint64_t>(text.data() + at);
  return (seen & detail::high_bits) == 0;
}

struct Sequence {
  /// Of an invalid one: the bytes that one U+FFFD stands for, as the WHATWG Encoding Standard counts them.
  std::size_t size;
  bool valid;
};

/// Checks the sequence that starts at `at`, which must be inside `bytes`.
constexpr Sequence check_sequence(std::string_view bytes, std::size_t at) noexcept {
  const std::uint8_t lead = detail::byte(bytes[at]);
  if (lead < 0xC2 || lead > 0xF4) return {1, lead < 0x80};
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  // The second byte's range rules out overlong forms, surrogates and values past U+10FFFF.
  std::uint8_t lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  std::uint8_t highest = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  for (std::size_t i = 1; i < size; ++i) {
    if (at + i == bytes.size()) return {i, false};
    const std::uint8_t next = detail::byte(bytes[at + i]);
    if (next < lowest || next > highest) return {i, false};
    lowest = 0x80;
    highest = 0xBF;
  }
  return {size, true};
}

/// The offset of the first invalid sequence that starts in `[at, end)`, or `npos`. `at` is a boundary.
inline std::size_t find_invalid_between(std::string_view bytes, std::size_t at, std::size_t end) noexcept {
  while (at < end) {
    if (end - at >= 8 && (detail::load<std::uint64_t>(bytes.data() + at) & detail::high_bits) == 0) {
      at += 8;
      continue;
    }
    const Sequence sequence = check_sequence(bytes, at);
    if (!sequence.valid) return at;
    at += sequence.size;
  }
  return npos;
}

/// Vectors pass over what is valid, and the exact place of a fault is found bytewise.
template <class Lanes>
STRCELL_KERNEL std::size_t find_invalid_with(Lanes lanes, std::string_view bytes) noexcept {
  const std::size_t checked = detail::skip_valid_utf8(lanes, bytes);
  return find_invalid_between(bytes, checked == 0 ? 0 : floor_boundary(bytes, checked - 1), bytes.size());
}

inline std::size_t find_invalid_in_any(std::string_view bytes) noexcept {
  if (bytes.size() < 80) return is_ascii(bytes) ? npos : find_invalid_between(bytes, 0, bytes.size());
  return detail::with_widest_lanes([bytes](auto lanes) { return find_invalid_with(lanes, bytes); });
}

/// The offset of the first invalid sequence, or `npos`.
inline std::size_t find_invalid(std::string_view bytes) noexcept {
  return bytes.size() == 1 && detail::byte(bytes[0]) < 0x80 ? npos : find_invalid_in_any(bytes);
}

}  // namespace strcell::utf8

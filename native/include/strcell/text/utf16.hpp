// Between UTF-16, as JS engines hold it, and UTF-8.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/word.hpp"
#include "utf8.hpp"

namespace strcell::utf16 {

/// No unit makes more UTF-8 than this.
inline constexpr std::size_t max_bytes_per_unit = 3;

/// The units that `bytes` spell in the given order. An odd last byte counts as a lone surrogate, and as part
/// of one that it follows, which is how `TextDecoder` counts.
inline Buffer<char16_t> units_from_bytes(std::string_view bytes, std::endian order) {
  Buffer<char16_t> units(bytes.size() / 2);
  const std::size_t high = order == std::endian::big ? 0 : 1;
  for (std::size_t i = 0; i < units.size(); ++i) {
    units[i] =
        static_cast<char16_t>(detail::byte(bytes[2 * i + high]) << 8 | detail::byte(bytes[2 * i + 1 - high]));
  }
  const bool ends_in_lead = !units.empty() && (units[units.size() - 1] & 0xFC00) == 0xD800;
  if (bytes.size() % 2 != 0 && !ends_in_lead) units.push_back(0xD800);
  return units;
}

/// Writes at most one unit for each byte, and returns their end.
inline char16_t* from_utf8(std::string_view text, char16_t* to) noexcept {
  std::size_t at = 0;
  while (at < text.size()) {
    // As in `to_utf8`, one-byte and two-byte characters share a path with no branch.
    for (; at + 1 < text.size() && detail::byte(text[at]) < 0xE0; ++to) {
      const std::uint32_t lead = detail::byte(text[at]);
      const std::uint32_t is_wide = lead >> 7;
      const std::uint32_t wide = (lead & 0x1F) << 6 | (detail::byte(text[at + 1]) & 0x3FU);
      *to = static_cast<char16_t>(lead ^ ((lead ^ wide) & (0 - is_wide)));
      at += 1 + is_wide;
    }
    if (at == text.size()) break;
    const char32_t value = utf8::decode(text, at);
    if (value >= 0x10000) *to++ = static_cast<char16_t>(0xD7C0 + (value >> 10));
    *to++ = static_cast<char16_t>(value >= 0x10000 ? 0xDC00 | (value & 0x3FF) : value);
  }
  return to;
}

struct Transcoded {
  /// Less than the input's size if a lone surrogate stands at this offset.
  std::size_t units_read;
  std::size_t bytes_written;
};

/// Converts up to the first lone surrogate. `to` needs `max_bytes_per_unit` bytes for each unit.
inline Transcoded to_utf8(std::u16string_view units, char* to) noexcept {
  char* const start = to;
  std::size_t at = 0;
  while (at < units.size()) {
    for (; detail::little_endian && units.size() - at >= 4; at += 4, to += 4) {
      const auto four = detail::load<std::uint64_t>(units.data() + at);
      if ((four & 0xFF80FF80FF80FF80) != 0) break;
      const std::uint64_t pairs = four | four >> 8;
      detail::store(to, static_cast<std::uint32_t>((pairs & 0xFFFF) | (pairs >> 16 & 0xFFFF0000)));
    }
    // European words mix one-byte and two-byte characters at random, so those share a path with no branch.
    const std::size_t end = std::min(units.size(), at + 32);
    for (; at < end && units[at] < 0x800; ++at) {
      const std::uint32_t unit = units[at];
      const std::uint32_t is_wide = (unit + 0x780) >> 11;
      to[0] = static_cast<char>(unit ^ ((unit ^ (0xC0 | unit >> 6)) & (0 - is_wide)));
      to[1] = static_cast<char>(0x80 | (unit & 0x3F));
      to += 1 + is_wide;
    }
    if (at == end) continue;
    char32_t value = units[at];
    if ((value & 0xF800) == 0xD800) [[unlikely]] {
      if (value >= 0xDC00 || at + 1 == units.size() || (units[at + 1] & 0xFC00) != 0xDC00) break;
      value = 0x10000 + ((value & 0x3FF) << 10 | (units[++at] & 0x3FFU));
    }
    to = utf8::encode(value, to);
    ++at;
  }
  return {at, static_cast<std::size_t>(to - start)};
}

/// As `to_utf8`, but a lone surrogate is written too, as if it were a character, and its offset given. The
/// result then equals no UTF-8, and has its place among them in code point order.
inline std::pair<std::string_view, std::optional<std::size_t>> up_to_lone_surrogate(std::u16string_view units,
                                                                                    char* to) noexcept {
  const Transcoded result = to_utf8(units, to);
  if (result.units_read == units.size()) [[likely]] {
    return {{to, result.bytes_written}, std::nullopt};
  }
  const char* end = utf8::encode(units[result.units_read], to + result.bytes_written);
  return {{to, static_cast<std::size_t>(end - to)}, result.units_read};
}

}  // namespace strcell::utf16

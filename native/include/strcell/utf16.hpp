// UTF-16, as JS engines hold it, to UTF-8.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "utf8.hpp"
#include "word.hpp"

namespace strcell::utf16 {

/// No unit makes more UTF-8 than this.
inline constexpr std::size_t max_bytes_per_unit = 3;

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
    if (detail::little_endian && units.size() - at >= 4) {
      const auto four = detail::load<std::uint64_t>(units.data() + at);
      if ((four & 0xFF80FF80FF80FF80) == 0) {
        const std::uint64_t pairs = four | four >> 8;
        detail::store(to, static_cast<std::uint32_t>((pairs & 0xFFFF) | (pairs >> 16 & 0xFFFF0000)));
        to += 4;
        at += 4;
        continue;
      }
    }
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

}  // namespace strcell::utf16

// Scans of many bytes at a time. Each takes the lanes of simd.hpp, and reads nothing outside its input.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "simd.hpp"

namespace strcell::detail {

constexpr bool is_line_break(char c) noexcept { return c == '\n' || c == '\r'; }

template <class Lanes>
STRCELL_KERNEL std::uint32_t match_line_breaks(const char* bytes) noexcept {
  return Lanes::match(bytes, '\n', '\r');
}

/// Bit i says whether byte i of these 64 is one of `values`.
template <class Lanes, class... Bytes>
STRCELL_KERNEL std::uint64_t mask_of(Lanes /*lanes*/, const char* block, Bytes... values) noexcept {
  std::uint64_t found = 0;
  for (std::size_t part = 0; part < 64; part += Lanes::width)
    found |= std::uint64_t{Lanes::match(block + part, values...)} << part;
  return found;
}

/// `find_breaks` may write this many offsets past those that it counts.
inline constexpr std::size_t break_slack = 8;

/// Writes the offset of each `first` and `second` in at most 64 KiB of `text`, and returns how many there
/// are.
template <class Lanes>
STRCELL_KERNEL std::size_t find_breaks(Lanes lanes, std::string_view text, std::uint16_t* offsets,
                                       char first = '\n', char second = '\r') noexcept {
  std::size_t count = 0;
  std::size_t at = 0;
  for (; text.size() - at >= 64; at += 64) {
    std::uint64_t found = mask_of(lanes, text.data() + at, first, second);
    // A fixed number at a time, since a loop that ran once for each would be mispredicted in each block.
    std::uint16_t* next = offsets + count;
    count += static_cast<std::size_t>(std::popcount(found));
    while (found != 0) {
      for (std::size_t i = 0; i < break_slack; ++i, found &= found - 1)
        *next++ = static_cast<std::uint16_t>(at + std::countr_zero(found));
    }
  }
  for (; at < text.size(); ++at) {
    if (text[at] == first || text[at] == second) offsets[count++] = static_cast<std::uint16_t>(at);
  }
  return count;
}

/// The first of `count` places where `first` stands `gap` bytes before `last`, or `count`.
template <class Lanes>
STRCELL_KERNEL std::size_t find_pair(Lanes /*lanes*/, const char* text, std::size_t count, char first,
                                     std::size_t gap, char last) noexcept {
  std::size_t at = 0;
  for (; count - at >= Lanes::width; at += Lanes::width) {
    const std::uint32_t found =
        Lanes::match(text + at, byte(first)) & Lanes::match(text + at + gap, byte(last));
    if (found != 0) return at + std::countr_zero(found);
  }
  while (at < count && (text[at] != first || text[at + gap] != last)) ++at;
  return at;
}

/// The end of the first 64-byte blocks that hold no wrong UTF-8. That may be inside a character, whose end it
/// has not checked. Each class of byte becomes a word with a bit for each place, and most text needs only a
/// few.
template <class Lanes>
STRCELL_KERNEL std::size_t skip_valid_utf8(Lanes /*lanes*/, std::string_view bytes) noexcept {
  std::uint64_t still_due = 0;
  std::size_t at = 0;
  // The byte after a block is looked at too.
  for (; bytes.size() - at > 64; at += 64) {
    const auto from = [&](std::uint8_t value, std::size_t ahead = 0) {
      std::uint64_t found = 0;
      for (std::size_t part = 0; part < 64; part += Lanes::width)
        found |= std::uint64_t{Lanes::at_least(bytes.data() + at + ahead + part, value)} << part;
      return found;
    };
    const std::uint64_t high = from(0x80);
    if ((high | still_due) == 0) continue;
    const std::uint64_t leads = from(0xC0);
    std::uint64_t due = leads << 1 | std::exchange(still_due, leads >> 63);
    std::uint64_t wrong = leads ^ from(0xC2);
    if (const std::uint64_t of_three = from(0xE0); of_three != 0) {
      const std::uint64_t of_four = from(0xF0);
      due |= of_three << 2 | of_four << 3;
      still_due |= of_three >> 62 | of_four >> 61;
      // The second byte's range rules out overlong forms, surrogates and values past U+10FFFF.
      const std::uint64_t then_a0 = from(0xA0, 1);
      const std::uint64_t then_90 = from(0x90, 1);
      wrong |= (of_three & ~from(0xE1) & ~then_a0) | (from(0xED) & ~from(0xEE) & then_a0);
      wrong |= (of_four & ~from(0xF1) & ~then_90) | (from(0xF4) & then_90) | from(0xF5);
    }
    if (wrong != 0 || due != (high & ~leads)) break;
  }
  return at;
}

}  // namespace strcell::detail

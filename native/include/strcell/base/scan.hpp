// Scans of many bytes at a time. Each takes the lanes of simd.hpp, and reads nothing outside its input.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "simd.hpp"

namespace strcell::detail {

constexpr bool is_line_break(char c) noexcept { return c == '\n' || c == '\r'; }

template <class Lanes>
std::uint32_t match_line_breaks(const char* bytes) noexcept {
  return Lanes::match(bytes, '\n') | Lanes::match(bytes, '\r');
}

/// `find_breaks` may write this many offsets past those that it counts.
inline constexpr std::size_t break_slack = 8;

/// Writes the offset of each LF and CR in at most 64 KiB of `text`, and returns how many there are.
template <class Lanes>
std::size_t find_breaks(Lanes /*lanes*/, std::string_view text, std::uint16_t* offsets) noexcept {
  std::size_t count = 0;
  std::size_t at = 0;
  for (; text.size() - at >= 64; at += 64) {
    std::uint64_t found = 0;
    for (std::size_t part = 0; part < 64; part += Lanes::width)
      found |= std::uint64_t{match_line_breaks<Lanes>(text.data() + at + part)} << part;
    // A fixed number at a time, since a loop that ran once for each would be mispredicted in each block.
    std::uint16_t* next = offsets + count;
    count += static_cast<std::size_t>(std::popcount(found));
    while (found != 0) {
      for (std::size_t i = 0; i < break_slack; ++i, found &= found - 1)
        *next++ = static_cast<std::uint16_t>(at + std::countr_zero(found));
    }
  }
  for (; at < text.size(); ++at) {
    if (is_line_break(text[at])) offsets[count++] = static_cast<std::uint16_t>(at);
  }
  return count;
}

/// The first of `count` places where `first` stands `gap` bytes before `last`, or `count`.
template <class Lanes>
std::size_t find_pair(Lanes /*lanes*/, const char* text, std::size_t count, char first, std::size_t gap,
                      char last) noexcept {
  std::size_t at = 0;
  for (; count - at >= Lanes::width; at += Lanes::width) {
    const std::uint32_t found =
        Lanes::match(text + at, byte(first)) & Lanes::match(text + at + gap, byte(last));
    if (found != 0) return at + std::countr_zero(found);
  }
  while (at < count && (text[at] != first || text[at + gap] != last)) ++at;
  return at;
}

#ifdef __GNUC__
template <std::size_t Width>
struct ByteVector {
  // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias.
  typedef std::int8_t Type __attribute__((vector_size(Width)));
};

/// Whether any of the 64 bytes at `block` is wrong UTF-8, given the three bytes before each.
template <std::size_t Width>
bool breaks_utf8(const char* block) noexcept {
  using Vector = typename ByteVector<Width>::Type;
  // With the top bit flipped, a signed comparison orders bytes as an unsigned one would.
  constexpr auto flip = [](int value) { return static_cast<std::int8_t>(value - 0x80); };
  Vector wrong{};
  for (std::size_t at = 0; at < 64; at += Width) {
    Vector back[4];
    for (std::size_t distance = 0; distance < 4; ++distance) {
      std::memcpy(&back[distance], block + at - distance, Width);
      back[distance] ^= flip(0);
    }
    const Vector own = back[0];
    const Vector lead = back[1];
    const Vector must_continue = (lead > flip(0xBF)) | (back[2] > flip(0xDF)) | (back[3] > flip(0xEF));
    wrong |= must_continue ^ ((own & flip(0x40)) == flip(0x80));
    wrong |= (own > flip(0xF4)) | ((own | 1) == flip(0xC1));
    // The second byte's range rules out overlong forms, surrogates and values past U+10FFFF.
    const Vector from_a0 = own > flip(0x9F);
    const Vector from_90 = own > flip(0x8F);
    wrong |= ((lead == flip(0xE0)) & ~from_a0) | ((lead == flip(0xED)) & from_a0);
    wrong |= ((lead == flip(0xF0)) & ~from_90) | ((lead == flip(0xF4)) & from_90);
  }
  std::uint64_t any = 0;
  for (std::size_t at = 0; at < Width; at += 8)
    any |= load<std::uint64_t>(reinterpret_cast<const char*>(&wrong) + at);
  return any != 0;
}
#endif

/// Moves on from `at`, which is at least 3, over blocks of valid UTF-8. It may stop inside a character, and
/// has not checked the end of that one.
template <class Lanes>
std::size_t skip_valid_utf8(Lanes /*lanes*/, [[maybe_unused]] std::string_view bytes,
                            std::size_t at) noexcept {
#ifdef __GNUC__
  if constexpr (Lanes::is_vector) {
    while (bytes.size() - at >= 64 && !breaks_utf8<Lanes::width>(bytes.data() + at)) at += 64;
  }
#endif
  return at;
}

}  // namespace strcell::detail

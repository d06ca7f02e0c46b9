// ASCII classes and case, eight bytes at a time. Bytes above 0x7F are in no class and never change.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/word.hpp"

namespace strcell::ascii {

/// 0x80 in each byte of `word` that lies in `[low, high]`, an ASCII range, and 0 in the others.
constexpr std::uint64_t bytes_between(std::uint64_t word, std::uint8_t low, std::uint8_t high) noexcept {
  // With its top bit cleared, a byte cannot carry into the next.
  const std::uint64_t seven_bits = word & ~detail::high_bits;
  const std::uint64_t from_low = seven_bits + detail::in_every_byte(0x80 - low);
  const std::uint64_t above_high = seven_bits + detail::in_every_byte(0x7F - high);
  return from_low & ~above_high & ~word & detail::high_bits;
}

constexpr std::uint64_t to_lower(std::uint64_t word) noexcept {
  return word ^ bytes_between(word, 'A', 'Z') >> 2;
}
constexpr std::uint64_t to_upper(std::uint64_t word) noexcept {
  return word ^ bytes_between(word, 'a', 'z') >> 2;
}

/// Writes `change(word)` for each word of `from`, which may be `to`.
template <class Change>
void map_words(const char* from, char* to, std::size_t size, const Change& change) noexcept {
  std::size_t at = 0;
  for (; size - at >= 8; at += 8) detail::store(to + at, change(detail::load<std::uint64_t>(from + at)));
  std::uint64_t last = change(detail::load_partial_le(from + at, size - at));
  for (; at < size; ++at, last >>= 8) to[at] = static_cast<char>(last);
}

}  // namespace strcell::ascii

// What strcell's file formats have in common.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/word.hpp"

namespace strcell {

/// What a saved collection's keys are. Text is checked when it is read.
enum class KeyType : std::uint8_t { text, bytes };

}  // namespace strcell

namespace strcell::detail {

// The first byte is not text, so that no text file passes for any of them.
inline constexpr std::string_view snapshot_magic = "\x89strcell";
inline constexpr std::string_view frozen_magic = "\x89strfrzn";
inline constexpr std::string_view shared_magic = "\x89strshrd";

/// Enough for the size of any string.
inline constexpr std::size_t max_leb128_size = 5;

/// Writes an unsigned LEB128 number in its shortest form, and returns its end.
inline char* store_leb128(char* to, std::size_t number) noexcept {
  for (; number >= 0x80; number >>= 7) *to++ = static_cast<char>(number | 0x80);
  *to++ = static_cast<char>(number);
  return to;
}

inline void store_double(char* to, double number) noexcept {
  // Processors differ in the NaN that they make.
  constexpr std::uint64_t quiet_nan = 0x7FF8000000000000;
  store_le(to, std::isnan(number) ? quiet_nan : load<std::uint64_t>(&number));
}

inline double load_double(const char* from) noexcept {
  const auto bits = load_le<std::uint64_t>(from);
  return load<double>(&bits);
}

}  // namespace strcell::detail

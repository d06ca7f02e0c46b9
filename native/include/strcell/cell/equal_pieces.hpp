#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "../base/word.hpp"

namespace strcell::detail {

/// Compares at least 16 bytes with no call, and with one branch for each 64.
inline bool equal_pieces(const char* a, const char* b, std::size_t size) noexcept {
#if defined(__GNUC__) && (defined(__x86_64__) || defined(__aarch64__)) && !defined(STRCELL_PORTABLE)
  using Piece = std::uint64_t __attribute__((vector_size(16)));
  Piece difference{};
  for_each_piece(size, [&](std::size_t at) { difference |= load<Piece>(a + at) ^ load<Piece>(b + at); });
  return (difference[0] | difference[1]) == 0;
#else
  return std::memcmp(a, b, size) == 0;
#endif
}

}  // namespace strcell::detail

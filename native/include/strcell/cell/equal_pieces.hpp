#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "../base/word.hpp"

namespace strcell::detail {

/// Compares 16 to 64 bytes with no call and no branch, as four pieces of 16 that may overlap.
inline bool equal_pieces(const char* a, const char* b, std::size_t size) noexcept {
#if defined(__GNUC__) && (defined(__x86_64__) || defined(__aarch64__)) && !defined(STRCELL_PORTABLE)
  using Piece = std::uint64_t __attribute__((vector_size(16)));
  const std::size_t last = size - 16;
  const std::size_t step = last < 16 ? last : 16;
  const auto at = [&](std::size_t offset) { return load<Piece>(a + offset) ^ load<Piece>(b + offset); };
  const Piece difference = at(0) | at(step) | at(last - step) | at(last);
  return (difference[0] | difference[1]) == 0;
#else
  return std::memcmp(a, b, size) == 0;
#endif
}

}  // namespace strcell::detail

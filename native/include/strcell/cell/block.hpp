// The heap block of a long string. A cell points at its first content byte:
//
//   [capacity: 4, only if spilled] [refcount: 4] bytes… NUL
//                                                ^
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>

#include "../base/ref_count.hpp"
#include "../base/word.hpp"

namespace strcell::detail::block {

/// The value of a cell's 3-byte capacity field that says "look in the block".
inline constexpr std::uint32_t spill_sentinel = 0xFFFFFF;

constexpr bool spills(std::size_t capacity) noexcept { return capacity >= spill_sentinel; }
constexpr std::size_t header_size(std::size_t capacity) noexcept { return spills(capacity) ? 8 : 4; }
constexpr std::size_t total_size(std::size_t capacity) noexcept {
  return header_size(capacity) + capacity + 1;
}

inline RefCount& owners(const char* content) noexcept {
  // The count is not part of the string's value, so it changes under a const string.
  return *std::launder(reinterpret_cast<RefCount*>(const_cast<char*>(content) - sizeof(RefCount)));
}

inline std::size_t spilled_capacity(const char* content) noexcept {
  return load_le<std::uint32_t>(content - 8);
}

/// Returns the content of a new block with one owner.
template <class Heap>
char* create(std::size_t capacity) {
  char* start = static_cast<char*>(Heap::allocate(total_size(capacity)));
  if (spills(capacity)) store_le(start, static_cast<std::uint32_t>(capacity));
  char* content = start + header_size(capacity);
  new (content - sizeof(RefCount)) RefCount;
  return content;
}

template <class Heap>
void release(char* content, std::size_t capacity) noexcept {
  if (owners(content).release()) Heap::deallocate(content - header_size(capacity), total_size(capacity));
}

}  // namespace strcell::detail::block

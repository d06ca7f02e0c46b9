// Writes text over text of the same size. What is left of the last character that it cuts into becomes
// spaces, so the whole stays valid UTF-8.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>

#include "string.hpp"

namespace strcell {
namespace detail {

/// How many bytes change when `size` are written at `at`.
inline std::size_t overwritten_size(Text target, std::size_t at, std::size_t size) {
  target.check_range(at, at);
  if (size > target.size() - at) throw Error(ErrorCode::capacity, "the text runs past the end of its target");
  return utf8::ceil_boundary(target.view(), at + size) - at;
}

inline void write_padded(char* to, std::string_view text, std::size_t size) noexcept {
  move_bytes(to, text.data(), text.size());
  std::fill(to + text.size(), to + size, ' ');
}

}  // namespace detail

/// `target` holds UTF-8.
inline void overwrite(std::span<char> target, std::size_t at, Text text) {
  const std::size_t size =
      detail::overwritten_size(Text::unchecked({target.data(), target.size()}), at, text.size());
  detail::write_padded(target.data() + at, text.view(), size);
}

template <class Heap>
void overwrite(BasicString<Heap>& target, std::size_t at, Text text) {
  const std::size_t size = detail::overwritten_size(target, at, text.size());
  // No tail moves, so `text` is intact when it is read even if it is a part of the target.
  target.unchecked_bytes().splice(at, at + size, size,
                                  [&](char* to) { detail::write_padded(to, text.view(), size); });
}

}  // namespace strcell

// White space in bytes that need not be UTF-8.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "../text/edits.hpp"

namespace strcell {

/// The size of the white space character that `bytes` start with, or 0.
STRCELL_NOINLINE inline std::size_t space_at_start(std::string_view bytes) noexcept {
  std::size_t size = 0;
  return !bytes.empty() && utf8::check_sequence(bytes, 0).valid && is_white_space(utf8::decode(bytes, size))
             ? size
             : 0;
}

STRCELL_NOINLINE inline std::size_t space_at_end(std::string_view bytes) noexcept {
  for (std::size_t size = 1; size <= std::min<std::size_t>(bytes.size(), 3); ++size) {
    if (space_at_start(bytes.substr(bytes.size() - size)) == size) return size;
  }
  return 0;
}

constexpr bool is_graphic(char c) noexcept { return c > ' ' && c < 0x7F; }

inline std::string_view without_leading_space(std::string_view bytes) noexcept {
  for (std::size_t size = 0;
       !bytes.empty() && !is_graphic(bytes.front()) && (size = space_at_start(bytes)) != 0;)
    bytes.remove_prefix(size);
  return bytes;
}

/// As `String#trim`.
inline std::string_view without_outer_space(std::string_view bytes) noexcept {
  for (std::size_t size = 0;
       !bytes.empty() && !is_graphic(bytes.back()) && (size = space_at_end(bytes)) != 0;)
    bytes.remove_suffix(size);
  return without_leading_space(bytes);
}

}  // namespace strcell

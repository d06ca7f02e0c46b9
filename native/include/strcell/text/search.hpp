// Searches that start from a character boundary.
#pragma once

#include <algorithm>
#include <cstddef>

#include "../base/find.hpp"
#include "text.hpp"

namespace strcell {

/// The first match that starts at or after `from`.
inline std::size_t index_of(Text text, Text pattern, std::size_t from = 0) noexcept {
  const std::size_t start = utf8::ceil_boundary(text.view(), from);
  const std::size_t found = find(text.view().substr(start), pattern.view());
  return found == not_found ? not_found : start + found;
}

/// The last match that starts at or before `from`.
inline std::size_t last_index_of(Text text, Text pattern, std::size_t from = not_found) noexcept {
  const std::size_t start = utf8::floor_boundary(text.view(), from);
  return find_last(text.view().substr(0, start + std::min(pattern.size(), text.size() - start)),
                   pattern.view());
}

}  // namespace strcell

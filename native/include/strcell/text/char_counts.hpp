// Measures that count characters one by one.
#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/buffer.hpp"
#include "int_map.hpp"
#include "text.hpp"

namespace strcell {

/// The number of places where the characters differ. The two texts must have equally many.
inline std::size_t hamming(Text a, Text b) {
  std::size_t distance = 0;
  std::size_t in_a = 0;
  std::size_t in_b = 0;
  while (in_a < a.size() && in_b < b.size()) {
    distance += utf8::decode(a.view(), in_a) != utf8::decode(b.view(), in_b) ? 1 : 0;
  }
  if (in_a != a.size() || in_b != b.size())
    throw Error(ErrorCode::out_of_range, "the texts differ in length");
  return distance;
}

/// Each distinct character followed by its count, in order of first appearance.
inline Buffer<std::uint32_t> char_frequencies(Text text) {
  Buffer<std::uint32_t> pairs;
  detail::IntMap count_index;
  for (std::size_t at = 0; at < text.size();) {
    const char32_t c = utf8::decode(text.view(), at);
    const std::uint32_t index = count_index.get(c);
    if (index != detail::IntMap::absent) {
      ++pairs[index];
      continue;
    }
    pairs.push_back(c);
    count_index.add(c, static_cast<std::uint32_t>(pairs.size()));
    pairs.push_back(1);
  }
  return pairs;
}

}  // namespace strcell

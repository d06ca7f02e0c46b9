// ASCII without NUL, tested and recased a word at a time.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/error.hpp"
#include "../base/word.hpp"
#include "../cell/bytes.hpp"
#include "../text/ascii.hpp"

namespace strcell::tiny {

/// The offset of the first byte that `members(word)` does not mark with 0x80, or else the size. NUL must not
/// be a member: the padding of the last word is then what ends the search.
template <class Members>
std::size_t find_outside(std::string_view text, const Members& members) noexcept {
  for (std::size_t at = 0;; at += 8) {
    const std::uint64_t word =
        detail::load_partial_le(text.data() + at, std::min<std::size_t>(text.size() - at, 8));
    const std::uint64_t outside = ~members(word) & detail::high_bits;
    if (outside != 0) return at + std::countr_zero(outside) / 8;
  }
}

inline void check(std::string_view text) {
  const std::size_t at =
      find_outside(text, [](std::uint64_t word) { return ascii::bytes_between(word, 1, 0x7F); });
  if (at == text.size()) return;
  if (text[at] == '\0') throw Error(ErrorCode::interior_nul, "a TinyStr cannot hold the NUL", at);
  throw Error(ErrorCode::not_ascii, "a TinyStr cannot hold the non-ASCII character", at);
}

/// Whether every byte is in one of the chosen classes.
inline bool is_all(std::string_view text, bool digits, bool letters) noexcept {
  const auto members = [=](std::uint64_t word) {
    return (digits ? ascii::bytes_between(word, '0', '9') : 0) |
           (letters ? ascii::bytes_between(ascii::to_lower(word), 'a', 'z') : 0);
  };
  return find_outside(text, members) == text.size();
}

/// A copy with its first byte, and the rest, each in upper or lower case.
template <class Heap>
BasicBytes<Heap> recased(std::string_view text, bool first_upper, bool rest_upper) {
  return BasicBytes<Heap>::build(text.size(), [&](char* to) {
    const auto in_case = [](bool upper) {
      return [upper](std::uint64_t word) { return upper ? ascii::to_upper(word) : ascii::to_lower(word); };
    };
    ascii::map_words(text.data(), to, text.size(), in_case(rest_upper));
    ascii::map_words(to, to, std::min<std::size_t>(text.size(), 1), in_case(first_upper));
  });
}

}  // namespace strcell::tiny

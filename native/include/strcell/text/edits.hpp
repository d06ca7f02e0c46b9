// Edits in place, each in linear time and with at most one allocation: none when the capacity suffices, the
// block is not shared, and no argument is a part of the string. To edit a copy, copy first: that is O(1).
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "ascii.hpp"
#include "search.hpp"
#include "string.hpp"

namespace strcell {
namespace detail {

/// Fills `size` bytes, a multiple of the unit's size, by doubling what is already written.
inline void write_repeated(char* to, std::string_view unit, std::size_t size) noexcept {
  if (size == 0) return;
  move_bytes(to, unit.data(), unit.size());
  for (std::size_t done = unit.size(); done < size;) {
    const std::size_t step = std::min(done, size - done);
    std::memcpy(to + done, to, step);
    done += step;
  }
}

/// Replaces each match of `pattern` with `count` copies of `unit`.
template <class Heap>
void replace_matches(BasicBytes<Heap>& bytes, std::string_view pattern, std::string_view unit,
                     std::uint64_t count) {
  const std::size_t replacement_size = checked_product(unit.size(), count);
  const auto next_match = [](std::string_view rest, std::string_view sought, std::size_t matches_before) {
    if (!sought.empty()) return find(rest, sought);
    // The empty pattern matches at each character boundary.
    return matches_before == 0 ? 0 : rest.empty() ? not_found : utf8::ceil_boundary(rest, 1);
  };
  std::size_t matches = 0;
  std::string_view rest = bytes.view();
  for (std::size_t at = 0; (at = next_match(rest, pattern, matches)) != not_found; ++matches) {
    rest.remove_prefix(at + pattern.size());
  }
  if (matches == 0) return;

  const std::size_t old_size = bytes.size();
  const std::size_t new_size = checked_size(std::uint64_t{old_size - matches * pattern.size()} +
                                            checked_product(replacement_size, matches));
  const Bytes held_pattern = bytes.held_apart(pattern);
  const Bytes held_unit = bytes.held_apart(unit);
  bytes.rewrite(new_size, [&](const char* from, char* to) {
    if (from == to && new_size > old_size) {
      // With the text moved to the end of its room, writing from the front never overtakes reading.
      from += new_size - old_size;
      move_bytes(to + (new_size - old_size), to, old_size);
    }
    std::string_view unread(from, old_size);
    for (std::size_t done = 0; done < matches; ++done) {
      const std::size_t at = next_match(unread, held_pattern.view(), done);
      move_bytes(to, unread.data(), at);
      unread.remove_prefix(at + pattern.size());
      write_repeated(to + at, held_unit.view(), replacement_size);
      to += at + replacement_size;
    }
    move_bytes(to, unread.data(), unread.size());
  });
}

}  // namespace detail

/// What JS's `trim` removes.
constexpr bool is_white_space(char32_t c) noexcept {
  if (c < 0x80) return c == ' ' || (c >= '\t' && c <= '\r');
  return c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) || c == 0x2028 || c == 0x2029 ||
         c == 0x202F || c == 0x205F || c == 0x3000 || c == 0xFEFF;
}

/// The part of valid UTF-8 that `trim` keeps.
constexpr std::string_view trimmed(std::string_view text, bool at_start = true, bool at_end = true) noexcept {
  std::size_t start = 0;
  for (std::size_t next = 0; at_start && next < text.size() && is_white_space(utf8::decode(text, next));)
    start = next;
  std::size_t end = text.size();
  while (at_end && end > start) {
    const std::size_t last = utf8::floor_boundary(text, end - 1);
    std::size_t after = last;
    if (!is_white_space(utf8::decode(text, after))) break;
    end = last;
  }
  return text.substr(start, end - start);
}

template <class Heap>
void trim(BasicString<Heap>& string, bool at_start = true, bool at_end = true) {
  const std::string_view kept = trimmed(string.view(), at_start, at_end);
  const auto start = static_cast<std::size_t>(kept.data() - string.view().data());
  string.keep(start, start + kept.size());
}

/// Puts `count` copies of `before` in front, and as many of `after` behind.
template <class Heap>
void surround(BasicString<Heap>& string, Text before, Text after, std::uint64_t count = 1) {
  BasicBytes<Heap>& bytes = string.unchecked_bytes();
  const std::size_t front = checked_product(before.size(), count);
  const std::size_t back = checked_product(after.size(), count);
  if (front == 0 && back == 0) return;
  const std::size_t size = bytes.size();
  const Bytes held_before = bytes.held_apart(before.view());
  const Bytes held_after = bytes.held_apart(after.view());
  bytes.rewrite(std::uint64_t{front} + size + back, [&](const char* from, char* to) {
    detail::move_bytes(to + front, from, size);
    detail::write_repeated(to, held_before.view(), front);
    detail::write_repeated(to + front + size, held_after.view(), back);
  });
}

template <class Heap>
void insert_repeated(BasicString<Heap>& string, std::size_t at, Text unit, std::uint64_t count) {
  string.text().check_range(at, at);
  const std::size_t size = checked_product(unit.size(), count);
  const Bytes held = string.bytes().held_apart(unit.view());
  string.unchecked_bytes().splice(at, at, size,
                                  [&](char* to) { detail::write_repeated(to, held.view(), size); });
}

/// Matches are taken from the left and do not overlap.
template <class Heap>
void replace_all(BasicString<Heap>& string, Text pattern, Text replacement) {
  detail::replace_matches(string.unchecked_bytes(), pattern.view(), replacement.view(), 1);
}

/// Puts `width` spaces for each tab. A width of 0 leaves the text alone.
template <class Heap>
void expand_tabs(BasicString<Heap>& string, std::uint64_t width) {
  if (width != 0) detail::replace_matches(string.unchecked_bytes(), "\t", " ", width);
}

/// Keeps the characters whose entry in `keep` is not 0. Taking the answers, not a predicate, means that
/// nothing can throw or edit halfway.
template <class Heap>
void retain(BasicString<Heap>& string, std::span<const std::uint8_t> keep) {
  const std::size_t size = string.size();
  const auto each_kept_byte = [&](const char* from, const auto& visit) {
    std::size_t next_char = 0;
    bool kept = false;
    for (std::size_t at = 0; at < size; ++at) {
      if (!utf8::is_continuation(from[at])) kept = next_char < keep.size() && keep[next_char++] != 0;
      if (kept) visit(from[at]);
    }
  };
  std::size_t new_size = 0;
  each_kept_byte(string.view().data(), [&](char) { ++new_size; });
  if (new_size == size) return;
  string.unchecked_bytes().rewrite(
      new_size, [&](const char* from, char* to) { each_kept_byte(from, [&](char c) { *to++ = c; }); });
}

template <class Heap>
void make_ascii_lower_case(BasicString<Heap>& string) {
  const std::size_t size = string.size();
  string.unchecked_bytes().rewrite(
      size, [&](const char* from, char* to) { ascii::map_words(from, to, size, ascii::to_lower); });
}

template <class Heap>
void make_ascii_upper_case(BasicString<Heap>& string) {
  const std::size_t size = string.size();
  string.unchecked_bytes().rewrite(
      size, [&](const char* from, char* to) { ascii::map_words(from, to, size, ascii::to_upper); });
}

}  // namespace strcell

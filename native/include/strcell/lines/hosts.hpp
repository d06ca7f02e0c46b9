// A line of a hosts file: an address and its names, or one name alone.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../text/edits.hpp"
#include "decimal.hpp"

namespace strcell::hosts {

/// A run of valid UTF-8 with no white space, and the classes of its characters.
struct Word {
  enum : std::uint8_t { letter = 1, digit = 2, joiner = 4, other = 8 };

  std::string_view text;
  unsigned classes = 0;

  /// Blocklists have names that DNS would refuse, so only the characters count.
  bool is_name() const noexcept { return (classes & other) == 0 && (classes & (letter | digit)) != 0; }
};

/// The class of a character past ASCII, or 0 for white space. Names may hold symbols, so only the blocks of
/// punctuation and of invisible marks count against one.
constexpr unsigned class_of(char32_t c) noexcept {
  if (is_white_space(c)) return 0;
  const auto is_within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  // Persian and the scripts of India spell with the two joiners, and Catalan with the middle dot.
  if (c == 0x200C || c == 0x200D || c == 0xB7) return Word::joiner;
  const bool is_other = c < 0xC0 || c == 0x60C || c == 0x61B || c == 0x61F || is_within(0x2000, 0x206F) ||
                        is_within(0x3001, 0x3004) || is_within(0x3008, 0x3020) || is_within(0xFE10, 0xFE1F) ||
                        is_within(0xFE30, 0xFE6F) || c == 0xFEFF || is_within(0xFF01, 0xFF0F) ||
                        is_within(0xFF1A, 0xFF20) || is_within(0xFF3B, 0xFF40) || is_within(0xFF5B, 0xFF64);
  return is_other ? Word::other : Word::letter;
}

/// Empty at the end of the line, and at a comment.
inline Word take_word(std::string_view& line) noexcept {
  static constexpr auto classes = [] {
    std::array<std::uint8_t, 0x80> table{};
    for (char32_t c = 0; c < table.size(); ++c) {
      if (is_white_space(c) || c == '#') continue;
      table[c] = (c | 0x20) >= 'a' && (c | 0x20) <= 'z' ? Word::letter
                 : c >= '0' && c <= '9'                 ? Word::digit
                 : c == '.' || c == '-' || c == '_'     ? Word::joiner
                                                        : Word::other;
    }
    return table;
  }();
  line = trimmed(line, true, false);
  Word word;
  std::size_t end = 0;
  for (std::size_t next = 0; end < line.size(); end = next) {
    const unsigned found = detail::byte(line[end]) < 0x80 ? classes[detail::byte(line[next++])]
                                                          : class_of(utf8::decode(line, next));
    if (found == 0) break;
    word.classes |= found;
  }
  word.text = line.substr(0, end);
  line.remove_prefix(end);
  return word;
}

inline bool is_ipv4(std::string_view text) noexcept {
  for (int part = 0;; ++part, text.remove_prefix(1)) {
    const std::string_view digits = detail::take_digits(text);
    if (digits.empty() || digits.size() > 3 || (digits.size() == 3 && digits > "255")) return false;
    if (!text.starts_with('.')) return text.empty() && part == 3;
  }
}

/// It tells an address from other text, such as a time of day, and does not check it.
inline bool is_ipv6(std::string_view text) noexcept {
  text = text.substr(0, text.find('%'));
  return text.find_first_not_of("0123456789abcdefABCDEF:.") == std::string_view::npos &&
         (text.find("::") != std::string_view::npos || std::count(text.begin(), text.end(), ':') >= 6);
}

/// Resolvers take 0 for 0.0.0.0, and some lists use it to be smaller.
inline bool is_address(std::string_view text) noexcept {
  return is_ipv4(text) || text == "0" || is_ipv6(text);
}

/// Calls `visit(name)` for each, without the dot that stands for the root. False if the line turns out not to
/// be one of a hosts file.
template <class Visit>
bool for_each_name(std::string_view line, const Visit& visit) {
  const auto give = [&](std::string_view name) { visit(name.substr(0, name.find_last_not_of('.') + 1)); };
  const Word first = take_word(line);
  if (first.text.empty()) return true;
  Word word = take_word(line);
  if (word.text.empty() && first.is_name() && (first.classes & Word::letter) != 0) {
    give(first.text);
    return true;
  }
  if (!is_address(first.text)) return false;
  for (; !word.text.empty(); word = take_word(line)) {
    if (!word.is_name()) return false;
    give(word.text);
  }
  return true;
}

}  // namespace strcell::hosts

// The strings, numbers and words of JSON, one at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "../fixed/hex.hpp"
#include "../text/utf8.hpp"
#include "decimal.hpp"
#include "masks.hpp"

namespace strcell::json {

constexpr bool is_space(char c) noexcept { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

inline std::size_t past_space(std::string_view line, std::size_t at) noexcept {
  while (at < line.size() && is_space(line[at])) ++at;
  return at;
}

struct StringBody {
  /// Up to the closing quote, or the end of the line.
  std::size_t size;
  bool has_escapes = false;
};

/// For the string whose opening quote is just before `start`. A block may be read past the line.
inline StringBody string_from(std::string_view line, std::size_t start) noexcept {
  masks::Finder marks(line, '"', '\\');
  std::size_t end = marks.from(start);
  const std::size_t first = end;
  while (end < line.size() && line[end] == '\\') end = marks.from(end + 2);
  return {end - start, end != first};
}

/// Takes `\u` and four digits.
inline bool take_unit(std::string_view& text, char32_t& unit) noexcept {
  std::array<char, 2> bytes{};
  if (text.size() < 6 || !text.starts_with("\\u") || !hex::try_decode({text.data() + 2, 4}, bytes.data()))
    return false;
  unit = static_cast<char32_t>(detail::byte(bytes[0]) << 8 | detail::byte(bytes[1]));
  text.remove_prefix(6);
  return true;
}

struct Unescaped {
  /// Null if an escape is not one of JSON's.
  char* end = nullptr;
  /// Each has become U+FFFD.
  bool has_lone_surrogate = false;
};

/// Writes no more bytes than `text` has.
inline Unescaped unescape(std::string_view text, char* to) noexcept {
  bool has_lone_surrogate = false;
  while (!text.empty()) {
    char32_t c = 0;
    if (text[0] != '\\') {
      *to++ = text[0];
      text.remove_prefix(1);
    } else if (take_unit(text, c)) {
      char32_t low = 0;
      if (std::string_view rest = text; c >> 10 == 0x36 && take_unit(rest, low) && low >> 10 == 0x37) {
        c = 0x10000 + ((c & 0x3FF) << 10 | (low & 0x3FF));
        text = rest;
      } else if (c >> 11 == 0x1B) {
        c = 0xFFFD;
        has_lone_surrogate = true;
      }
      to = utf8::encode(c, to);
    } else {
      const std::size_t which = std::string_view("\"\\/bfnrt").find(text.size() > 1 ? text[1] : '\0');
      if (which == std::string_view::npos) return {};
      *to++ = "\"\\/\b\f\n\r\t"[which];
      text.remove_prefix(2);
    }
  }
  return {to, has_lone_surrogate};
}

/// The number or word that starts `text`.
inline std::string_view word_at(std::string_view text) noexcept {
  const auto ends_word = [](char c) { return c == ',' || c == '}' || c == ']' || is_space(c); };
  return text.substr(
      0, static_cast<std::size_t>(std::find_if(text.begin(), text.end(), ends_word) - text.begin()));
}

inline bool is_number(std::string_view word) noexcept {
  detail::take_prefix(word, "-");
  const std::string_view whole = detail::take_digits(word);
  if (whole.empty() || (whole.size() > 1 && whole[0] == '0')) return false;
  if (detail::take_prefix(word, ".") && detail::take_digits(word).empty()) return false;
  if (!detail::take_prefix(word, "e") && !detail::take_prefix(word, "E")) return word.empty();
  if (!detail::take_prefix(word, "+")) detail::take_prefix(word, "-");
  return !detail::take_digits(word).empty() && word.empty();
}

/// The dotted paths of the first `most` fields of a valid line, apart from objects and what is in arrays.
inline std::vector<std::string> paths_in(std::string_view line, std::size_t most) {
  constexpr std::size_t longest_name = 100;
  std::vector<std::string> paths;
  std::string path;
  // For each object that is open, the size of its own path.
  std::vector<std::size_t> starts;
  std::size_t arrays = 0;
  for (std::size_t at = 0; at < line.size() && paths.size() < most; ++at) {
    const char c = line[at];
    if (c == '[') ++arrays;
    if (c == ']') --arrays;
    if (c == '{') starts.push_back(path.size());
    if (c == '}') starts.pop_back();
    if (c != '"') continue;
    const std::string_view name = line.substr(at + 1, string_from(line, at + 1).size);
    at += name.size() + 1;
    const std::size_t colon = past_space(line, at + 1);
    if (arrays != 0 || line[colon] != ':') continue;
    path.resize(starts.back());
    path.append(starts.size() > 1 ? "." : "").append(name.substr(0, longest_name));
    if (line[past_space(line, colon + 1)] != '{') paths.push_back(path);
  }
  return paths;
}

}  // namespace strcell::json

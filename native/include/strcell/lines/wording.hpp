// Errors whose messages quote the input.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "../base/error.hpp"
#include "../text/string.hpp"

namespace strcell {

/// Options that do not fit the input. It ends even a read that leaves invalid lines out.
class Misfit : public Error {
 public:
  /// `cause` follows the number of the line, if there is one.
  Misfit(std::optional<std::uint64_t> line, const std::string& cause, const char* option)
      : Error(Error(ErrorCode::invalid_line, "", std::nullopt, line).naming(option)),
        text_(Error::what() + cause) {}

  const char* what() const noexcept override { return text_.c_str(); }

 private:
  std::string text_;
};

/// Any bytes as a short text in quotes, with no control character.
inline std::string shown(std::string_view bytes) {
  constexpr std::size_t longest = 80;
  const String valid = String::from_utf8_lossy(bytes.substr(0, longest + 4));
  const std::string_view part = valid.view().substr(0, utf8::floor_boundary(valid.view(), longest));
  std::string text = "\"";
  for (std::size_t at = 0; at < part.size();) {
    const std::size_t start = at;
    const char32_t c = utf8::decode(part, at);
    const bool is_control = c < ' ' || (c >= 0x7F && c < 0xA0);
    text += c == '\t' ? "\\t" : c == '\n' ? "\\n" : is_control ? "?" : part.substr(start, at - start);
  }
  return text + (part.size() < valid.size() ? "...\"" : "\"");
}

inline std::string listed(std::span<const std::string> names) {
  constexpr std::size_t most = 100;
  std::string text;
  for (const std::string& name : names.first(std::min(names.size(), most)))
    text += (text.empty() ? "" : ", ") + shown(name);
  return names.size() > most ? text + " and " + std::to_string(names.size() - most) + " more" : text;
}

/// The end of a message about a line that the separator does not split.
inline std::string separator_hint(std::string_view line) {
  for (const std::string_view other : {"\t", ";", ",", "|"}) {
    if (line.find(other) != std::string_view::npos)
      return ". It seems to be split by " + shown(other) + ": check the format and separator options";
  }
  return "";
}

}  // namespace strcell

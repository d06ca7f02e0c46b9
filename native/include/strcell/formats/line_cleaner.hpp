// The steps that cut an entry out of a line. docs/lines.md defines them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "../text/edits.hpp"
#include "../text/string.hpp"

namespace strcell {

struct Cleaning {
  /// Empty for none.
  String comment{};
  std::optional<std::size_t> field{};
  /// Empty for runs of blanks.
  String separator{};
  bool trim = false;
};

class LineCleaner {
 public:
  /// `opens_quote` is `quoted`, for a field that is still open at the end of the line.
  enum class Outcome : std::uint8_t { kept, left_out, no_field, quoted, opens_quote };

  explicit LineCleaner(Cleaning steps) noexcept : steps_(std::move(steps)) {}

  bool has_steps() const noexcept { return !steps_.comment.empty() || steps_.field || steps_.trim; }

  /// Narrows `line`, which is valid UTF-8, to its entry.
  Outcome clean(std::string_view& line) const noexcept {
    const char* const end = line.data() + line.size();
    if (!steps_.comment.empty() && cut_comment(line) && trimmed(line).empty()) return Outcome::left_out;
    if (steps_.field) {
      const Outcome outcome = steps_.separator.empty() ? take_word(line) : take_field(line, end);
      if (outcome == Outcome::no_field && trimmed(line).empty()) {
        line = line.substr(0, 0);
      } else if (outcome != Outcome::kept) {
        return outcome;
      }
    }
    if (steps_.trim && !line.empty() && !(is_graphic(line.front()) && is_graphic(line.back())))
      line = trimmed(line);
    return Outcome::kept;
  }

  /// Whether a quoted field is open at the end of `line`, given whether one is at its start.
  bool ends_in_quotes(std::string_view line, bool in_quotes) const noexcept {
    const std::string_view separator = steps_.separator.view();
    for (std::size_t at = 0; at <= line.size();) {
      if (!in_quotes) {
        const std::size_t stop = std::min(line.find(separator, at), line.size());
        in_quotes = is_quoted(line.substr(at, stop - at));
        at = in_quotes ? line.find('"', at) + 1 : stop + separator.size();
        continue;
      }
      if ((at = line.find('"', at)) == npos) break;
      in_quotes = line.substr(++at).starts_with('"');
      at = in_quotes ? at + 1 : std::min(line.find(separator, at), line.size()) + separator.size();
    }
    return in_quotes;
  }

 private:
  static constexpr std::size_t npos = std::string_view::npos;

  static constexpr bool is_blank(char c) noexcept { return c == ' ' || c == '\t'; }
  static constexpr bool is_graphic(char c) noexcept { return c > ' ' && c < 0x7F; }

  static bool is_quoted(std::string_view field) noexcept {
    return trimmed(field, true, false).starts_with('"');
  }

  bool cut_comment(std::string_view& line) const noexcept {
    const std::string_view marker = steps_.comment.view();
    for (std::size_t at = line.find(marker); at != npos; at = line.find(marker, at + 1)) {
      std::size_t before = at == 0 ? 0 : utf8::floor_boundary(line, at - 1);
      if (at != 0 && !is_white_space(utf8::decode(line, before))) continue;
      line = line.substr(0, at);
      return true;
    }
    return false;
  }

  static std::size_t next_blank(std::string_view line, std::size_t at) noexcept {
    for (; line.size() - at >= 8; at += 8) {
      // A word with no byte below '!' has no blank.
      const auto word = detail::load<std::uint64_t>(line.data() + at);
      if (((word - 0x2121212121212121) & ~word & 0x8080808080808080) != 0) break;
    }
    while (at < line.size() && !is_blank(line[at])) ++at;
    return at;
  }

  Outcome take_word(std::string_view& line) const noexcept {
    for (std::size_t at = 0, left = steps_.field.value_or(0);; --left) {
      while (at < line.size() && is_blank(line[at])) ++at;
      if (at == line.size()) return Outcome::no_field;
      const std::size_t start = std::exchange(at, next_blank(line, at));
      if (left != 0) continue;
      line = line.substr(start, at - start);
      return Outcome::kept;
    }
  }

  /// `end` is where the line ended before its comment was cut.
  Outcome take_field(std::string_view& line, const char* end) const noexcept {
    const std::string_view separator = steps_.separator.view();
    const std::string_view whole(line.data(), static_cast<std::size_t>(end - line.data()));
    const bool has_quote = line.find('"') != npos;
    if (has_quote && ends_in_quotes(whole, false)) return Outcome::opens_quote;
    for (std::size_t start = 0, left = steps_.field.value_or(0);; --left) {
      const std::size_t stop = std::min(line.find(separator, start), line.size());
      const std::string_view field = line.substr(start, stop - start);
      if (has_quote && is_quoted(field)) return Outcome::quoted;
      if (left == 0) {
        line = field;
        return Outcome::kept;
      }
      if (stop == line.size()) return Outcome::no_field;
      start = stop + separator.size();
    }
  }

  Cleaning steps_;
};

}  // namespace strcell

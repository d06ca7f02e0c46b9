// The steps that cut the fields out of a plain line. docs/lines.md defines them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "../text/edits.hpp"
#include "options.hpp"
#include "picks.hpp"

namespace strcell {

inline void trim_entry(std::string_view& text) noexcept {
  const auto is_graphic = [](char c) { return c > ' ' && c < 0x7F; };
  if (!text.empty() && !(is_graphic(text.front()) && is_graphic(text.back()))) text = trimmed(text);
}

class LineCleaner {
 public:
  /// `opens_quote` is `quoted`, for a field that is still open at the end of the line.
  enum class Outcome : std::uint8_t { kept, left_out, no_field, quoted, opens_quote };

  /// The options must outlive it.
  explicit LineCleaner(const LineOptions& options)
      : comment_(options.comment.view()), separator_(options.separator.view()), trims_(options.trim) {
    if (options.columns.size() == 1 && !options.columns[0].field) return;
    Buffer<std::size_t> fields;
    for (const LineColumn& column : options.columns) fields.push_back(column.field.value_or(0));
    picks_ = FieldPicks({fields.data(), fields.size()});
  }

  bool has_steps() const noexcept { return !comment_.empty() || !picks_.empty() || trims_; }

  /// Writes a part of `line`, which is valid UTF-8, for each column.
  Outcome clean(std::string_view line, std::span<std::string_view> columns) const noexcept {
    const char* const end = line.data() + line.size();
    if (!comment_.empty() && cut_comment(line) && trimmed(line).empty()) return Outcome::left_out;
    if (picks_.empty()) {
      columns[0] = line;
    } else {
      const FieldPicks::Walk walk(picks_, columns);
      const Outcome outcome = separator_.empty() ? take_words(line, walk) : take_fields(line, end, walk);
      if (outcome == Outcome::no_field && trimmed(line).empty()) {
        if (columns.size() > 1) return Outcome::left_out;
        columns[0] = line.substr(0, 0);
      } else if (outcome != Outcome::kept) {
        return outcome;
      }
    }
    if (trims_) std::for_each(columns.begin(), columns.end(), trim_entry);
    return Outcome::kept;
  }

  /// Whether a quoted field is open at the end of `line`, given whether one is at its start.
  bool ends_in_quotes(std::string_view line, bool in_quotes) const noexcept {
    const std::string_view separator = separator_;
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

  static bool is_quoted(std::string_view field) noexcept {
    return trimmed(field, true, false).starts_with('"');
  }

  bool cut_comment(std::string_view& line) const noexcept {
    for (std::size_t at = line.find(comment_); at != npos; at = line.find(comment_, at + 1)) {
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

  static Outcome take_words(std::string_view line, FieldPicks::Walk walk) noexcept {
    for (std::size_t at = 0, number = 0; !walk.is_done(); ++number) {
      while (at < line.size() && is_blank(line[at])) ++at;
      if (at == line.size()) return Outcome::no_field;
      const std::size_t start = std::exchange(at, next_blank(line, at));
      walk.offer(number, line.substr(start, at - start));
    }
    return Outcome::kept;
  }

  /// `end` is where the line ended before its comment was cut.
  Outcome take_fields(std::string_view line, const char* end, FieldPicks::Walk walk) const noexcept {
    const std::string_view whole(line.data(), static_cast<std::size_t>(end - line.data()));
    const bool has_quote = line.find('"') != npos;
    if (has_quote && ends_in_quotes(whole, false)) return Outcome::opens_quote;
    for (std::size_t start = 0, number = 0;; ++number) {
      const std::size_t stop = std::min(line.find(separator_, start), line.size());
      const std::string_view field = line.substr(start, stop - start);
      if (has_quote && is_quoted(field)) return Outcome::quoted;
      walk.offer(number, field);
      if (walk.is_done()) return Outcome::kept;
      if (stop == line.size()) return Outcome::no_field;
      start = stop + separator_.size();
    }
  }

  std::string_view comment_;
  std::string_view separator_;
  bool trims_;
  FieldPicks picks_;
};

}  // namespace strcell

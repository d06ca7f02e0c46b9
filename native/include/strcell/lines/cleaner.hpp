// The steps that cut the fields out of a plain line. docs/lines.md defines them.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "masks.hpp"
#include "options.hpp"
#include "picks.hpp"
#include "spaces.hpp"

namespace strcell {

/// A block may be read past each line that it is given.
class LineCleaner {
 public:
  /// `opens_quote` is `quoted`, for a field that is still open at the end of the line.
  enum class Outcome : std::uint8_t { kept, left_out, no_field, quoted, opens_quote };

  /// The options must outlive it.
  explicit LineCleaner(const LineOptions& options)
      : comment_(options.comment.view()),
        separator_(options.separator.view()),
        minds_quotes_(options.quotes != false),
        keeps_line_(options.kept_columns() == 1 && !options.columns[0].field) {
    for (std::size_t column = keeps_line_ ? 1 : 0; column < options.columns.size(); ++column)
      picks_.add(options.columns[column].field.value_or(0), column);
  }

  bool has_steps() const noexcept { return !comment_.empty() || !picks_.empty(); }

  /// Writes a part of `line` for each column.
  Outcome clean(std::string_view line, std::span<std::string_view> columns) const noexcept {
    const std::string_view whole = line;
    if (!comment_.empty() && cut_comment(line) && without_leading_space(line).empty())
      return Outcome::left_out;
    if (keeps_line_) columns[0] = line;
    if (picks_.empty()) return Outcome::kept;
    const FieldPicks::Walk walk(picks_, columns);
    const Outcome outcome = separator_.empty()                    ? take_words(line, walk)
                            : minds_quotes_ && opens_quote(whole) ? Outcome::opens_quote
                                                                  : take_fields(line, walk);
    if (outcome != Outcome::no_field || !without_leading_space(line).empty()) return outcome;
    columns[0] = line.substr(0, 0);
    return columns.size() > 1 ? Outcome::left_out : Outcome::kept;
  }

  /// Whether a quoted field is open at the end of `line`, given whether one is at its start.
  STRCELL_NOINLINE bool ends_in_quotes(std::string_view line, bool in_quotes) const noexcept {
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
    return without_leading_space(field).starts_with('"');
  }

  /// Only pairs follow the quote of a field that stays open. So the last quote of most lines rules that out:
  /// it stands alone, and not at the start of a field.
  bool opens_quote(std::string_view line) const noexcept {
    for (std::size_t end = line.size(); end != 0;) {
      const std::size_t start = end - std::min(end, masks::block_size);
      const masks::Mask quotes =
          masks::mask_of(detail::BaseLanes{}, line.data() + start, '"') & masks::first_places(end - start);
      end = start;
      if (quotes == 0) continue;
      const std::size_t last = start + static_cast<std::size_t>(std::bit_width(quotes)) - 1;
      const char before = last == 0 ? '"' : line[last - 1];
      return (!is_graphic(before) || before == '"' || before == separator_.back()) &&
             ends_in_quotes(line, false);
    }
    return false;
  }

  bool cut_comment(std::string_view& line) const noexcept {
    for (std::size_t at = line.find(comment_); at != npos; at = line.find(comment_, at + 1)) {
      if (at != 0 && space_at_end(line.substr(0, at)) == 0) continue;
      line = line.substr(0, at);
      return true;
    }
    return false;
  }

  static Outcome take_words(std::string_view line, FieldPicks::Walk walk) noexcept {
    masks::Finder blanks(line, ' ', '\t');
    for (std::size_t at = 0, number = 0; !walk.is_done(); ++number) {
      while (at < line.size() && is_blank(line[at])) ++at;
      if (at == line.size()) return Outcome::no_field;
      const std::size_t start = std::exchange(at, blanks.from(at));
      walk.offer(number, {line.data() + start, at - start});
    }
    return Outcome::kept;
  }

  Outcome take_fields(std::string_view line, FieldPicks::Walk walk) const noexcept {
    masks::Finder separators(line, separator_[0]);
    for (std::size_t start = 0, number = 0;; ++number) {
      std::size_t stop = separators.from(start);
      while (separator_.size() > 1 && stop != line.size() && !line.substr(stop).starts_with(separator_))
        stop = separators.from(stop + 1);
      const std::string_view field(line.data() + start, stop - start);
      if (minds_quotes_ && is_quoted(field)) return Outcome::quoted;
      walk.offer(number, field);
      if (walk.is_done()) return Outcome::kept;
      if (stop == line.size()) return Outcome::no_field;
      start = stop + separator_.size();
    }
  }

  std::string_view comment_;
  std::string_view separator_;
  bool minds_quotes_;
  /// Whether the only column that is kept is all of the line.
  bool keeps_line_;
  FieldPicks picks_;
};

}  // namespace strcell

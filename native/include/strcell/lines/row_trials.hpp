// Reads the first rows of a table in one dialect after another, to see which fits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "column_names.hpp"
#include "wording.hpp"

namespace strcell {

class RowTrials {
 public:
  /// The header is sought among so many lines, and a doubtful separator is tried on as many.
  static constexpr std::uint64_t reach = 128;

  /// The start of a line.
  struct Place {
    std::size_t at;
    std::uint64_t line;
  };

  /// A row as one dialect has it. A line that is no row has no names.
  struct Trial {
    const Dialect* dialect;
    Place place;
    Row row{};
    ColumnNames cells{};
    /// How many of the columns' names it lacks.
    std::size_t lacking = 0;

    bool is_whole() const noexcept { return row.status == Row::Status::whole; }
  };

  /// The text starts at `offset` of the input.
  RowTrials(const LineOptions& options, LineText text, std::uint64_t offset) noexcept
      : options_(options), endings_(options.delimiter), text_(text), offset_(offset) {}

  LineText text() const noexcept { return text_; }

  RowScanner scanner(const Dialect& dialect) const noexcept { return {options_, dialect, text_}; }

  Place after(Place place, const Row& row) const noexcept {
    return {endings_.past(text_.bytes, row.end), place.line + row.breaks + 1};
  }

  void admit(Place place, std::size_t end) const {
    const std::string_view row = text_.bytes.substr(place.at, end - place.at);
    if (options_.refuses_nul && row.substr(0, options_.max_line_size).find('\0') != std::string_view::npos)
      throw LineFault(Kind::has_nul, place.line).error();
    if (row.size() > options_.max_line_size)
      throw LineFault(Kind::row_too_long, place.line, options_.max_line_size).error();
  }

  /// Nothing if that takes more text.
  std::optional<Trial> try_row(const Dialect& dialect, Place place) const {
    Trial trial{&dialect, place};
    const std::size_t start = text_.past_mark(place.at);
    if (scanner(dialect).has_no_row(start)) {
      trial.row.end = trial.row.reach = endings_.next(text_.bytes, start);
    } else {
      trial.row =
          scanner(dialect).scan(start, [&](std::size_t, const RowField& field) { trial.cells.add(field); });
    }
    admit(place, trial.row.reach);
    if (trial.row.status == Row::Status::unfinished) return std::nullopt;
    // A header with a stray quote has no cells to speak of, and is known by its text.
    const std::string_view text = text_.bytes.substr(start, trial.row.end - start);
    const auto lacks = [&](std::string_view name) {
      return trial.is_whole() ? trial.cells.find(name, options_.name_case).empty()
                              : text.find(name) == std::string_view::npos;
    };
    for (const LineColumn& column : options_.columns)
      trial.lacking += column.name && lacks(column.name->view()) ? 1 : 0;
    return trial;
  }

  /// The row at `place`, in the dialect that splits it best. Nothing if that takes more text.
  std::optional<Trial> best_split(std::span<const Dialect> dialects, Place place) const {
    std::vector<Trial> best;
    int best_fit = 0;
    for (const Dialect& dialect : dialects) {
      std::optional<Trial> trial = try_row(dialect, place);
      if (!trial) return std::nullopt;
      // Values hold this one more often than it parts them, so it is only taken for want of another.
      if (dialect.separator == "|" && (best_fit != 0 || !options_.columns[0].field)) break;
      bool cuts_quotes = false;
      scanner(dialect).scan(text_.past_mark(place.at), [&](std::size_t, const RowField& field) {
        cuts_quotes |= !field.is_quoted && field.text.find('"') != std::string_view::npos;
      });
      const int fit = trial->row.fields < (trial->is_whole() ? 2U : 1U) ? 0
                      : !trial->is_whole()                              ? 1
                      : cuts_quotes                                     ? 2
                                                                        : 3;
      if (fit > best_fit) best.clear();
      if (fit > best_fit || (fit == best_fit && (fit != 0 || best.empty())))
        best.push_back(std::move(*trial));
      best_fit = std::max(best_fit, fit);
    }
    for (std::size_t i = best.size() > 1 ? best.size() : 0; i-- > 0;) {
      const std::optional<bool> is_even = keeps_width(best[i]);
      if (!is_even) return std::nullopt;
      if (!*is_even) best.erase(best.begin() + static_cast<std::ptrdiff_t>(i));
    }
    if (best.size() != 1) refuse_tie(place);
    return std::move(best[0]);
  }

  [[noreturn]] static void refuse_tie(Place place) {
    throw Misfit(
        place.line,
        "can be split at more than one of comma, semicolon, tab and |; say which with the separator option",
        "separator");
  }

  void refuse_invalid(Place start, std::size_t end) const {
    const std::string_view rows = text_.bytes.substr(start.at, end - start.at);
    if (const std::size_t invalid = utf8::find_invalid(rows); invalid != utf8::npos && !options_.lossy) {
      throw LineFault(Kind::not_utf8, start.line + endings_.count(rows.substr(0, invalid)),
                      offset_ + start.at + invalid)
          .error();
    }
  }

  static void refuse_broken(const Trial& trial) {
    if (trial.is_whole()) return;
    const Error error = LineFault(trial.row.fault(), trial.place.line + trial.row.breaks).error();
    // No dialect fits the row, so its own is likely to be another.
    throw trial.row.status == Row::Status::text_after_quote ? error.naming("separator") : error;
  }

 private:
  using Kind = LineFault::Kind;

  /// Whether the next rows have as many fields as this one. Nothing if that takes more text.
  std::optional<bool> keeps_width(const Trial& first) const {
    for (Place place = first.place; place.line - first.place.line < reach;) {
      if (place.at == text_.bytes.size()) return text_.is_last ? std::optional(true) : std::nullopt;
      const std::optional<Trial> trial = try_row(*first.dialect, place);
      if (!trial) return std::nullopt;
      if (!trial->is_whole() || (trial->row.fields != 0 && trial->row.fields != first.row.fields))
        return false;
      place = after(place, trial->row);
    }
    return true;
  }

  const LineOptions& options_;
  LineEndings endings_;
  LineText text_;
  std::uint64_t offset_;
};

}  // namespace strcell

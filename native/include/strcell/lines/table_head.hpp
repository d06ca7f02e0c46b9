// What stands before the rows of a table, and so is read by one thread: lines to skip, a line that declares
// the separator, titles and the header. They settle how all the rows are split.
//
// Each dialect that the options allow is tried. Where one fits it is taken, and where two do it is an error.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "column_names.hpp"
#include "table_layout.hpp"
#include "wording.hpp"

namespace strcell {

class TableHead {
 public:
  /// The header is sought among so many lines, and a doubtful separator is tried on as many.
  static constexpr std::uint64_t reach = 128;

  /// The start of a line.
  struct Place {
    std::size_t at;
    std::uint64_t line;
  };

  explicit TableHead(const LineOptions& options) : options_(options), endings_(options.delimiter) {
    const bool is_tsv = options.format == LineFormat::tsv;
    allow(is_tsv ? "\t" : options.separator.view());
    // Only a header can show that a table of tabs has quotes.
    if (is_tsv && !options.quotes) dialects_.push_back({"\t", false});
    if (is_tsv && !options.quotes && !options.has_header && !options.has_names())
      dialects_.erase(dialects_.begin());
  }

  bool is_read() const noexcept { return !layout_.picks.empty(); }
  const TableLayout& layout() const noexcept { return layout_; }

  /// Moves `place` to the first row of data, or as far towards it as the text allows. The text starts at
  /// `offset` of the input.
  void read(LineText text, std::uint64_t offset, Place& place) {
    text_ = text;
    offset_ = offset;
    while (place.at < text.bytes.size()) {
      const std::size_t start = text.past_mark(place.at);
      const Row line{.end = endings_.next(text.bytes, start)};
      admit(place, line.end);
      const bool may_declare = place.line == 1 || place.line - 1 == options_.skip_lines;
      const bool declares = may_declare && take_declaration(text.bytes.substr(start, line.end - start));
      const bool is_skipped = !declares && place.line <= options_.skip_lines;
      const auto finds_no_row = [&](const Dialect& dialect) { return scanner(dialect).has_no_row(start); };
      if (!declares && !is_skipped && std::none_of(dialects_.begin(), dialects_.end(), finds_no_row))
        return options_.has_names() ? find_header(place) : take_first_row(place);
      const std::optional<Row> row = is_skipped ? skipped_row(place, line) : line;
      if (!row) return;
      place = after(place, *row);
    }
  }

 private:
  using Kind = LineFault::Kind;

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

  void allow(std::string_view separator) {
    is_separator_known_ = !separator.empty();
    dialects_.clear();
    for (const std::string_view each : {",", ";", "\t", "|"}) {
      if (!is_separator_known_ && endings_.is_break(each[0])) continue;
      dialects_.push_back({std::string(is_separator_known_ ? separator : each), options_.quotes != false});
      if (is_separator_known_) break;
    }
  }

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

  /// Excel's `sep=;`, which other programs quote, or pad with that separator. The option overrules it.
  bool take_declaration(std::string_view line) {
    const bool is_quoted =
        line.starts_with('"') && line.substr(std::min<std::size_t>(line.size(), 6), 1) == "\"";
    if (is_quoted) line.remove_prefix(1);
    if (line.size() < 5 || !(line.starts_with("sep=") || line.starts_with("SEP="))) return false;
    const char separator = line[4];
    if (separator == '"' || detail::byte(separator) >= 0x80 ||
        line.find_first_not_of(separator, is_quoted ? 6 : 5) != std::string_view::npos) {
      return false;
    }
    if (!is_separator_known_) allow(line.substr(4, 1));
    return true;
  }

  /// The skipped line, or the row of several lines that it starts. Nothing if that takes more text. The rest
  /// of a row that is skipped in part would pass for data.
  std::optional<Row> skipped_row(Place place, const Row& line) const {
    for (const Dialect& dialect : dialects_) {
      const std::optional<Trial> trial = try_row(dialect, place);
      if (!trial) return std::nullopt;
      if (!trial->is_whole() || trial->row.breaks == 0) continue;
      if (place.line + trial->row.breaks <= options_.skip_lines) return trial->row;
      throw Misfit(place.line,
                   "starts a row whose quoted field goes on past the skipped lines; the skipLines option "
                   "counts lines, so raise it",
                   "skipLines");
    }
    return line;
  }

  /// Takes the first row that has all the names in some dialect.
  void find_header(Place& place) {
    // In each dialect, the next row, and the fullest so far.
    std::vector<Place> next(dialects_.size(), place);
    std::vector<std::optional<Trial>> fullest(dialects_.size());
    std::optional<Trial> nearest;
    for (;;) {
      const Place first =
          *std::min_element(next.begin(), next.end(), [](Place a, Place b) { return a.at < b.at; });
      if (first.line - place.line >= reach || (first.at == text_.bytes.size() && text_.is_last))
        return refuse_lacking_header(place, first, nearest);
      if (first.at == text_.bytes.size()) return;
      std::optional<Trial> header;
      for (std::size_t i = 0; i < dialects_.size(); ++i) {
        if (next[i].at != first.at) continue;
        std::optional<Trial> trial = try_row(dialects_[i], first);
        if (!trial) return;
        next[i] = after(first, trial->row);
        if (trial->is_whole() && trial->lacking == 0) {
          header = header ? better_header(std::move(*header), std::move(*trial)) : std::move(*trial);
          continue;
        }
        if (!fullest[i] || trial->cells.filled > fullest[i]->cells.filled) fullest[i] = trial;
        if (!nearest || std::pair(trial->lacking, nearest->cells.filled) <
                            std::pair(nearest->lacking, trial->cells.filled))
          nearest = std::move(trial);
      }
      if (!header) continue;
      const std::optional<Trial>& above =
          fullest[static_cast<std::size_t>(header->dialect - dialects_.data())];
      if (above && above->cells.filled >= header->cells.filled) {
        throw Misfit(
            first.line,
            "has the names of the fields, but line " + std::to_string(above->place.line) +
                " has as many cells, so it may be data; if it is the header, set the skipLines option to " +
                std::to_string(first.line - 1),
            "skipLines");
      }
      return take_header(*header, place);
    }
  }

  /// Of two ways to read one row, both of which have the names.
  static Trial better_header(Trial first, Trial second) {
    if (first.dialect->separator == second.dialect->separator || second.row.fields == 1) return first;
    if (first.row.fields == 1) return second;
    refuse_tie(first.place);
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
    if (!trial.is_whole()) throw LineFault(trial.row.fault(), trial.place.line + trial.row.breaks).error();
  }

  /// `nearest` is the row between `start` and `end` that has the most names, or else the most cells.
  void refuse_lacking_header(Place start, Place end, const std::optional<Trial>& nearest) const {
    if (!nearest) return;
    refuse_invalid(start, end.at);
    refuse_broken(*nearest);
    for (const LineColumn& column : options_.columns) {
      if (!column.name || !nearest->cells.find(column.name->view(), options_.name_case).empty()) continue;
      const bool is_unsplit = is_separator_known_ && nearest->row.fields == 1;
      throw Misfit(nearest->place.line,
                   "seems to be the header, and has no column " + shown(column.name->view()) +
                       "; its columns are " + listed(nearest->cells.names) +
                       (is_unsplit ? separator_hint(nearest->cells.names[0]) : ""),
                   column.option());
    }
  }

  /// For fields that are chosen by index.
  void take_first_row(Place& place) {
    const std::optional<Trial> first = is_separator_known_ ? try_known(place) : guess_separator(place);
    if (!first) return;
    const auto& columns = options_.columns;
    if (options_.has_header) return take_header(*first, place);
    if (!is_separator_known_ && first->is_whole()) {
      if (first->row.fields == 1 &&
          std::any_of(columns.begin(), columns.end(), [](const auto& each) { return each.field > 0U; })) {
        throw Misfit(place.line,
                     "has no comma, semicolon, tab or |; set the separator option, or if it is a title, "
                     "leave it out with the skipLines option",
                     "separator");
      }
      layout_.most_fields = first->row.fields;
      layout_.least_fields = first->row.width;
      layout_.misfit = Kind::unlike_first_row;
    } else if (first->row.fields == 0 && !is_separator_known_) {
      refuse_broken(*first);
    }
    settle(*first);
  }

  std::optional<Trial> try_known(Place place) const {
    const std::optional<Trial> trial = try_row(dialects_.front(), place);
    return !trial || trial->is_whole() ? trial : try_row(dialects_.back(), place);
  }

  /// The row at `place`, in the dialect that splits it best. Nothing if that takes more text.
  std::optional<Trial> guess_separator(Place place) const {
    std::vector<Trial> best;
    int best_fit = 0;
    for (const Dialect& dialect : dialects_) {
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

  /// No row can be read without it, so its faults are never passed over.
  void take_header(const Trial& header, Place& place) {
    refuse_broken(header);
    if (!options_.is_binary) refuse_invalid(header.place, header.row.end);
    layout_.header = header.cells.names;
    layout_.is_spaced = header.cells.has_padding;
    // A lone name before empty cells may be a title, and then the rows show it by their width.
    layout_.most_fields = header.cells.filled == 1 ? header.row.width : header.row.fields;
    settle(header);
    place = after(header.place, header.row);
  }

  void settle(const Trial& first) {
    layout_.dialect = *first.dialect;
    layout_.doubts_quotes = options_.format == LineFormat::tsv && !options_.quotes && !first.cells.has_quotes;
    if (layout_.doubts_quotes) layout_.dialect.has_quotes = false;
    const auto& columns = options_.columns;
    FieldPicks picks;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::size_t field = columns[i].name ? index_of(columns[i], first) : columns[i].field.value_or(0);
      if (i == 1 && field == 0 && !columns[0].field && !columns[0].name && columns[1].is_kept()) {
        throw Misfit(first.place.line,
                     "has the valueField as its first column, so the field option must say which has the key",
                     "field");
      }
      picks.add(field, i);
    }
    if (options_.kept_columns() == 1 && !columns[0].field && !columns[0].name) {
      layout_.most_fields = 1;
      layout_.misfit = Kind::needs_field;
    }
    layout_.picks = std::move(picks);
  }

  std::size_t index_of(const LineColumn& column, const Trial& header) const {
    const std::string_view name = column.name ? column.name->view() : "";
    const std::vector<std::size_t> found = header.cells.find(name, options_.name_case);
    if (found.size() == 1) return found[0];
    throw Misfit(header.place.line,
                 "is the header, and has several columns named " + shown(name) + "; its columns are " +
                     listed(header.cells.names) + ". Give the index instead, and set the header option",
                 column.option());
  }

  const LineOptions& options_;
  LineEndings endings_;
  std::vector<Dialect> dialects_;
  bool is_separator_known_ = false;
  /// Those of the current call of `read`.
  LineText text_{};
  std::uint64_t offset_ = 0;
  TableLayout layout_;
};

}  // namespace strcell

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

#include "row_trials.hpp"
#include "table_layout.hpp"
#include "wording.hpp"

namespace strcell {

class TableHead {
 public:
  using Place = RowTrials::Place;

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
    const RowTrials rows(options_, text, offset);
    while (place.at < text.bytes.size()) {
      const std::size_t start = text.past_mark(place.at);
      const Row line{.end = endings_.next(text.bytes, start)};
      rows.admit(place, line.end);
      const bool may_declare = place.line == 1 || place.line - 1 == options_.skip_lines;
      const bool declares = may_declare && take_declaration(text.bytes.substr(start, line.end - start));
      const bool is_skipped = !declares && place.line <= options_.skip_lines;
      const auto finds_no_row = [&](const Dialect& dialect) {
        return rows.scanner(dialect).has_no_row(start);
      };
      if (!declares && !is_skipped && std::none_of(dialects_.begin(), dialects_.end(), finds_no_row))
        return options_.has_names() ? find_header(rows, place) : take_first_row(rows, place);
      const std::optional<Row> row = is_skipped ? skipped_row(rows, place, line) : line;
      if (!row) return;
      place = rows.after(place, *row);
    }
  }

 private:
  using Kind = LineFault::Kind;
  using Trial = RowTrials::Trial;

  void allow(std::string_view separator) {
    is_separator_known_ = !separator.empty();
    dialects_.clear();
    for (const std::string_view each : {",", ";", "\t", "|"}) {
      if (!is_separator_known_ && endings_.is_break(each[0])) continue;
      dialects_.push_back({std::string(is_separator_known_ ? separator : each), options_.quotes != false});
      if (is_separator_known_) break;
    }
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
  std::optional<Row> skipped_row(const RowTrials& rows, Place place, const Row& line) const {
    for (const Dialect& dialect : dialects_) {
      const std::optional<Trial> trial = rows.try_row(dialect, place);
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
  void find_header(const RowTrials& rows, Place& place) {
    // In each dialect, the next row, and the fullest so far.
    std::vector<Place> next(dialects_.size(), place);
    std::vector<std::optional<Trial>> fullest(dialects_.size());
    std::optional<Trial> nearest;
    for (;;) {
      const Place first =
          *std::min_element(next.begin(), next.end(), [](Place a, Place b) { return a.at < b.at; });
      if (first.line - place.line >= RowTrials::reach ||
          (first.at == rows.text().bytes.size() && rows.text().is_last))
        return refuse_lacking_header(rows, place, first, nearest);
      if (first.at == rows.text().bytes.size()) return;
      std::optional<Trial> header;
      for (std::size_t i = 0; i < dialects_.size(); ++i) {
        if (next[i].at != first.at) continue;
        std::optional<Trial> trial = rows.try_row(dialects_[i], first);
        if (!trial) return;
        next[i] = rows.after(first, trial->row);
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
      return take_header(rows, *header, place);
    }
  }

  /// Of two ways to read one row, both of which have the names.
  static Trial better_header(Trial first, Trial second) {
    if (first.dialect->separator == second.dialect->separator || second.row.fields == 1) return first;
    if (first.row.fields == 1) return second;
    RowTrials::refuse_tie(first.place);
  }

  /// `nearest` is the row between `start` and `end` that has the most names, or else the most cells.
  void refuse_lacking_header(const RowTrials& rows, Place start, Place end,
                             const std::optional<Trial>& nearest) const {
    if (!nearest) return;
    rows.refuse_invalid(start, end.at);
    RowTrials::refuse_broken(*nearest);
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
  void take_first_row(const RowTrials& rows, Place& place) {
    const std::optional<Trial> first =
        is_separator_known_ ? try_known(rows, place) : rows.best_split(dialects_, place);
    if (!first) return;
    const auto& columns = options_.columns;
    if (options_.has_header) return take_header(rows, *first, place);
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
      RowTrials::refuse_broken(*first);
    }
    settle(*first);
  }

  std::optional<Trial> try_known(const RowTrials& rows, Place place) const {
    const std::optional<Trial> trial = rows.try_row(dialects_.front(), place);
    return !trial || trial->is_whole() ? trial : rows.try_row(dialects_.back(), place);
  }

  /// No row can be read without it, so its faults are never passed over.
  void take_header(const RowTrials& rows, const Trial& header, Place& place) {
    RowTrials::refuse_broken(header);
    if (!options_.is_binary) rows.refuse_invalid(header.place, header.row.end);
    layout_.header = header.cells.names;
    layout_.is_spaced = header.cells.has_padding;
    // A lone name before empty cells may be a title, and then the rows show it by their width.
    layout_.most_fields = header.cells.filled == 1 ? header.row.width : header.row.fields;
    if (layout_.most_fields == 1) layout_.misfit = Kind::wider_than_one_column;
    settle(header);
    place = rows.after(header.place, header.row);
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
  TableLayout layout_;
};

}  // namespace strcell

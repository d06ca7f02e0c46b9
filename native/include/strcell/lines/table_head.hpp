// What stands before the rows of a table, and so is read by one thread: lines to skip, a line that declares
// the separator, and the header. The first row settles how all the others are split.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "column_names.hpp"
#include "picks.hpp"
#include "row_scanner.hpp"

namespace strcell {

struct TableLayout {
  std::string separator;
  /// Whether the separator was taken from a row of data, where it may be a part of a value.
  bool is_guessed = false;
  /// Whether the header has a space before the name of a column of text that is kept.
  bool has_padded_name = false;
  FieldPicks picks;
  /// In a CSV file with no header, the fields of the first row, if it is whole. Otherwise 0.
  std::size_t usual_fields = 0;
  /// A row with more fields has the fault `too_wide`.
  std::size_t most_fields = SIZE_MAX;
  LineFault::Kind too_wide = LineFault::Kind::wider_than_header;
};

class TableHead {
 public:
  /// A place in the text, whose own start is at `text_offset` of the input.
  struct Place {
    std::size_t at;
    std::uint64_t line;
    std::uint64_t text_offset;
  };

  explicit TableHead(const LineOptions& options) : options_(options), endings_(options.delimiter) {
    layout_.separator = options.format == LineFormat::tsv ? "\t" : options.separator.view();
  }

  bool is_read() const noexcept { return !layout_.picks.empty(); }
  bool has_split_header() const noexcept {
    return layout_.most_fields > 1 && layout_.most_fields != SIZE_MAX;
  }
  const TableLayout& layout() const noexcept { return layout_; }

  /// Moves `place` to the first row of data, or as far towards it as the text allows.
  void read(LineText text, Place& place) {
    while (place.at < text.bytes.size()) {
      const std::size_t end = endings_.next(text.bytes, place.at);
      refuse_if_long(end, place);
      const bool may_declare = place.line == 1 || place.line - 1 == options_.skip_lines;
      const bool declares = may_declare && take_declaration(text.bytes.substr(place.at, end - place.at));
      if (!declares && place.line > options_.skip_lines && has_row(text, place.at))
        return read_first_row(text, place);
      const bool is_skipped = !declares && place.line <= options_.skip_lines;
      const std::optional<Row> row = is_skipped ? skipped_row(text, place, end) : Row{.end = end};
      if (!row) return;
      place.at = endings_.past(text.bytes, row->end);
      place.line += row->breaks + 1;
    }
  }

 private:
  static constexpr std::array<std::string_view, 3> candidates{",", ";", "\t"};

  void refuse_if_long(std::size_t reach, const Place& place) const {
    if (reach - place.at > options_.max_line_size)
      throw LineFault(LineFault::Kind::row_too_long, place.line, options_.max_line_size).error();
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
    if (layout_.separator.empty()) layout_.separator.assign(1, separator);
    return true;
  }

  /// The skipped line that ends at `end`, or the row of several lines that it starts. Nothing if that takes
  /// more text. The rest of a row that is skipped in part would pass for data.
  std::optional<Row> skipped_row(LineText text, const Place& place, std::size_t end) const {
    for (const std::string_view candidate : candidates) {
      const RowScanner scanner(options_, layout_.separator.empty() ? candidate : layout_.separator, text);
      if (scanner.has_no_row(place.at)) break;
      const Row row = scanner.measure(place.at);
      refuse_if_long(row.reach, place);
      if (row.status == Row::Status::unfinished) return std::nullopt;
      if (row.status != Row::Status::whole || row.breaks == 0) continue;
      if (place.line + row.breaks <= options_.skip_lines) return row;
      throw Error(
          ErrorCode::invalid_line,
          "starts a row whose quoted field goes on past the skipped lines; the skipLines option counts "
          "lines, so raise it",
          std::nullopt, place.line);
    }
    return Row{.end = end};
  }

  bool has_row(LineText text, std::size_t at) const noexcept {
    const auto finds_none = [&](std::string_view separator) {
      return RowScanner(options_, separator, text).has_no_row(at);
    };
    return layout_.separator.empty() ? std::none_of(candidates.begin(), candidates.end(), finds_none)
                                     : !finds_none(layout_.separator);
  }

  /// The one candidate that splits the row, or empty if none does. Nothing if that takes more text.
  std::optional<std::string_view> find_separator(LineText text, const Place& place) const {
    std::string_view found;
    int best_fit = 0;
    bool is_tied = false;
    for (const std::string_view separator : candidates) {
      bool cuts_quotes = false;
      const Row row =
          RowScanner(options_, separator, text).scan(place.at, [&](std::size_t, const RowField& field) {
            cuts_quotes = cuts_quotes || (!field.is_quoted && field.text.find('"') != std::string_view::npos);
          });
      refuse_if_long(row.reach, place);
      if (row.status == Row::Status::unfinished) return std::nullopt;
      const bool is_whole = row.status == Row::Status::whole;
      const int fit = row.fields < (is_whole ? 2U : 1U) ? 0 : !is_whole ? 1 : cuts_quotes ? 2 : 3;
      if (fit == 0 || fit < best_fit) continue;
      is_tied = fit == best_fit;
      best_fit = fit;
      found = separator;
    }
    // A candidate that only cuts through quotes, as a comma does in `a;"b,c"`, has lost to a better one.
    if (is_tied) {
      throw Error(
          ErrorCode::invalid_line,
          "can be split at more than one of comma, semicolon and tab; say which with the separator option",
          std::nullopt, place.line);
    }
    return found;
  }

  void read_first_row(LineText text, Place& place) {
    const auto& columns = options_.columns;
    const bool has_header =
        std::any_of(columns.begin(), columns.end(), [](const auto& each) { return each.name; });
    const std::optional<std::string_view> found =
        layout_.separator.empty() ? find_separator(text, place) : layout_.separator;
    if (!found) return;
    const std::string separator(found->empty() ? candidates[0] : *found);
    const std::uint64_t header_line = place.line;
    ColumnNames names(options_, header_line);
    if (has_header) {
      if (!read_header(RowScanner(options_, separator, text), text.bytes, place, names)) return;
    } else if (!columns[0].field) {
      layout_.most_fields = 1;
      layout_.too_wide = LineFault::Kind::needs_field;
    } else if (found->empty()) {
      layout_.most_fields = 1;
      layout_.too_wide = LineFault::Kind::wider_than_first_row;
      if (std::any_of(columns.begin(), columns.end(), [](const auto& each) { return each.field > 0U; }))
        refuse_single_column(RowScanner(options_, separator, text), place);
    } else if (options_.format == LineFormat::csv) {
      const Row row = RowScanner(options_, separator, text).measure(place.at);
      refuse_if_long(row.reach, place);
      if (row.status == Row::Status::unfinished) return;
      if (row.status == Row::Status::whole) layout_.usual_fields = row.fields;
    }
    layout_.is_guessed = !has_header && layout_.separator.empty() && !found->empty();
    layout_.separator = separator;
    Buffer<std::size_t> fields;
    for (const LineColumn& column : columns) {
      const std::size_t field = column.name ? names.find(column.name->view()) : column.field.value_or(0);
      fields.push_back(field);
      if (column.name && column.type < LineColumn::Type::number)
        layout_.has_padded_name |= names.starts_with_space(field) && !column.name->view().starts_with(' ');
    }
    if (fields.size() > 1 && fields[1] == 0 && !columns[0].field && !columns[0].name) {
      throw Error(ErrorCode::invalid_line,
                  "has the valueField as its first column, so the field option must say which has the key",
                  std::nullopt, header_line);
    }
    layout_.picks = FieldPicks({fields.data(), fields.size()});
  }

  [[noreturn]] static void refuse_single_column(const RowScanner& scanner, const Place& place) {
    const Row row = scanner.measure(place.at);
    if (row.status != Row::Status::whole) throw LineFault(row.fault(), place.line + row.breaks).error();
    throw Error(ErrorCode::invalid_line,
                "has no comma, semicolon or tab; set the separator option, or if it is a title, leave it out "
                "with the skipLines option",
                std::nullopt, place.line);
  }

  /// False if that takes more text. No row can be read without it, so its faults are never passed over.
  bool read_header(const RowScanner& scanner, std::string_view bytes, Place& place, ColumnNames& names) {
    const Row row = scanner.scan(place.at, [&](std::size_t, const RowField& field) { names.add(field); });
    refuse_if_long(row.reach, place);
    if (row.status == Row::Status::unfinished) return false;
    if (row.status != Row::Status::whole) throw LineFault(row.fault(), place.line + row.breaks).error();
    const std::string_view header = bytes.substr(place.at, row.end - place.at);
    if (const std::size_t invalid = utf8::find_invalid(header); invalid != utf8::npos && !options_.lossy) {
      throw LineFault(LineFault::Kind::not_utf8, place.line + endings_.count(header.substr(0, invalid)),
                      place.text_offset + place.at + invalid)
          .error();
    }
    layout_.most_fields = row.fields;
    place.at = endings_.past(bytes, row.end);
    place.line += row.breaks + 1;
    return true;
  }

  const LineOptions& options_;
  LineEndings endings_;
  TableLayout layout_;
};

}  // namespace strcell

// Splits one piece of a table into rows, and picks their fields.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "entry_writer.hpp"
#include "row_scanner.hpp"
#include "table_layout.hpp"

namespace strcell {

class RowParser {
 public:
  RowParser(const LineOptions& options, const TableLayout& layout, LineText text, LinePiece& piece)
      : options_(options),
        layout_(layout),
        endings_(options.delimiter),
        scanner_(options, layout.dialect, text),
        text_(text),
        piece_(piece),
        writer_(options, piece),
        last_pick_(layout.picks.all().back().field),
        number_column_(LineEntries::Shape(options).has_numbers ? options.kept_columns() - 1 : 0) {}

  /// Unless faults are kept, it ends at the first.
  STRCELL_FLATTEN void run() {
    if (piece_.begin >= piece_.limit) return;
    const std::string_view own = text_.bytes.substr(piece_.begin, piece_.limit - piece_.begin);
    if (masks::is_plain_ascii(own) || writer_.is_ordinary(own)) ordinary_end_ = piece_.limit;
    while (!piece_.is_halted && piece_.end < piece_.limit && add_row()) continue;
  }

 private:
  using Kind = LineFault::Kind;

  /// A field past so many is found by `RowScanner::scan`.
  static constexpr std::size_t most_ends = 512;

  /// False if its end is not in sight.
  bool add_row() {
    const std::size_t start = text_.past_mark(piece_.end);
    Row row;
    if (scanner_.has_no_row(start) || !split(start, row)) row = scan(start);
    if (row.status == Row::Status::unfinished && row.reach - piece_.end <= options_.max_line_size)
      return false;
    if (is_sound(start, row) && row.fields != 0 && !repeats_header(start) && has_right_width(row))
      add_fields(start);
    piece_.end = endings_.past(text_.bytes, row.end);
    piece_.lines += row.breaks + 1;
    piece_.rows += row.fields != 0 || row.status != Row::Status::whole ? 1 : 0;
    return true;
  }

  bool split(std::size_t start, Row& row) {
    if (last_pick_ >= most_ends ||
        !scanner_.split(start, {ends_.data(), last_pick_ + 1}, layout_.doubts_quotes, row) ||
        row.fields <= last_pick_)
      return false;
    for (const auto [field, column] : layout_.picks.all())
      piece_.fields[column] =
          text_of(scanner_.field_between(field == 0 ? start : ends_[field - 1] + 1, ends_[field]));
    return true;
  }

  /// A line that is no row has no fields. A field that a row lacks has no data.
  STRCELL_NOINLINE STRCELL_FLATTEN Row scan(std::size_t start) {
    if (scanner_.has_no_row(start)) {
      const std::size_t end = endings_.next(text_.bytes, start);
      return {.end = end, .reach = end};
    }
    std::fill(piece_.fields.begin(), piece_.fields.end(), std::string_view());
    FieldPicks::Walk walk(layout_.picks, writer_.fields());
    Row row = scanner_.scan(start, [&](std::size_t number, const RowField& field) {
      if (walk.wants(number)) walk.offer(number, text_of(field));
    });
    if (layout_.doubts_quotes) try_with_quotes(start, row);
    return row;
  }

  /// Refuses a row that is as valid with quotes as without, and would not give the same.
  void try_with_quotes(std::size_t start, Row& row) {
    const Dialect dialect{layout_.dialect.separator, true};
    const auto picks = layout_.picks.all();
    bool keeps_quotes = false;
    const Row other =
        RowScanner(options_, dialect, text_).scan(start, [&](std::size_t number, const RowField& field) {
          keeps_quotes |= field.is_quoted && std::any_of(picks.begin(), picks.end(),
                                                         [&](auto pick) { return pick.field == number; });
        });
    row.reach = std::max(row.reach, other.reach);
    if (row.reach - piece_.end > options_.max_line_size) return;
    if (other.status == Row::Status::unfinished) {
      row.status = other.status;
    } else if (other.breaks != 0 ||
               (other.status == Row::Status::whole && (keeps_quotes || other.fields != row.fields))) {
      writer_.report(Kind::quotes_in_doubt);
    }
  }

  std::string_view text_of(const RowField& field) {
    if (!field.has_doubled_quotes)
      return layout_.is_spaced && !field.is_quoted ? without_outer_space(field.text) : field.text;
    char* to = piece_.store.room_for(field.text.size());
    return piece_.store.keep(to, field.write(to));
  }

  /// Whether its bytes and its quotes are in order. It reports those that are not.
  bool is_sound(std::size_t start, const Row& row) {
    const bool is_usual = row.end <= ordinary_end_ && row.status == Row::Status::whole &&
                          row.reach - piece_.end <= options_.max_line_size;
    return !piece_.is_halted && (is_usual || examine(start, row));
  }

  STRCELL_NOINLINE bool examine(std::size_t start, const Row& row) {
    const std::string_view bytes = text_.bytes.substr(start, row.end - start);
    const std::size_t invalid = options_.is_binary ? utf8::npos : utf8::find_invalid(bytes);
    if (writer_.refuses_nul_in(bytes.substr(0, options_.max_line_size))) {
      writer_.report(Kind::has_nul, {}, 0, endings_.count(bytes.substr(0, bytes.find('\0'))));
    } else if (row.reach - piece_.end > options_.max_line_size) {
      writer_.report(Kind::row_too_long, {}, options_.max_line_size);
    } else if (row.status != Row::Status::whole) {
      writer_.report(row.fault(), {}, 0, row.breaks);
    } else if (invalid != utf8::npos && !options_.lossy) {
      writer_.report(Kind::not_utf8, {}, start + invalid, endings_.count(bytes.substr(0, invalid)));
    } else {
      if (invalid != utf8::npos && row.fields > last_pick_) {
        for (std::string_view& field : writer_.fields()) field = writer_.repaired(field);
      }
      return true;
    }
    return false;
  }

  /// As it does where files were joined. In a table of one column, that could as well be data.
  bool repeats_header(std::size_t start) const {
    const auto [field, column] = layout_.picks.all().front();
    if (layout_.header.size() <= std::max<std::size_t>(field, 1)) return false;
    const std::string_view name = layout_.header[field];
    const std::string_view text = piece_.fields[column];
    return (text == name || (layout_.is_spaced && text == without_outer_space(name))) && has_all_names(start);
  }

  STRCELL_NOINLINE bool has_all_names(std::size_t start) const {
    const auto& names = layout_.header;
    bool is_same = true;
    const Row row = scanner_.scan(start, [&](std::size_t number, const RowField& field) {
      is_same = is_same && (number < names.size() ? field.unescaped() == names[number] : !field.is_filled());
    });
    return is_same && row.fields >= names.size();
  }

  bool has_right_width(const Row& row) {
    Precedents& precedents = piece_.precedents;
    const std::size_t most = layout_.most_fields;
    const bool is_unended = row.end == text_.bytes.size();
    const bool ends_empty = row.fields == most && row.width < most;
    const bool has_spare = row.fields > most && row.width == most;
    piece_.has_used_precedents |= is_unended || ends_empty || has_spare;
    // Separators at the end of a row mean nothing, unless they may have pushed an empty last field there.
    if ((has_spare && precedents.has_empty_last_field) || (ends_empty && precedents.has_spare_separator))
        [[unlikely]] {
      writer_.report(Kind::uneven_ends);
    } else if (row.width > most || row.fields < layout_.least_fields) [[unlikely]] {
      const bool has_one_more = layout_.misfit == Kind::wider_than_header && row.fields == most + 1;
      writer_.report(has_one_more ? Kind::one_more_field : layout_.misfit);
    } else if (is_unended && row.fields < precedents.narrowest && precedents.narrowest != SIZE_MAX &&
               !options_.skip_last_rows) [[unlikely]] {
      writer_.report(Kind::cut_row);
    } else if (row.fields <= last_pick_) [[unlikely]] {
      writer_.report(Kind::short_row);
    } else {
      precedents.narrowest = std::min(precedents.narrowest, row.fields);
      precedents.has_empty_last_field |= ends_empty;
      precedents.has_spare_separator |= has_spare;
      return true;
    }
    return false;
  }

  void add_fields(std::size_t start) {
    const EntryWriter::Outcome outcome = writer_.add_fields();
    // A note under the totals has no number.
    if (outcome == EntryWriter::Outcome::invalid ||
        (number_column_ != 0 && piece_.fields[number_column_].empty()))
      return;
    piece_.has_rows = true;
    if (outcome == EntryWriter::Outcome::left_out) return piece_.last_row.reset();
    piece_.last_row = {start, piece_.lines, piece_.rows, !piece_.fields[0].empty(),
                       number_column_ != 0 ? piece_.entries.numbers.end()[-1] : 0};
  }

  const LineOptions& options_;
  const TableLayout& layout_;
  const LineEndings endings_;
  const RowScanner scanner_;
  const LineText text_;
  LinePiece& piece_;
  EntryWriter writer_;
  const std::size_t last_pick_;
  /// 0 if there is none.
  const std::size_t number_column_;
  /// The text before this is known to be valid, and to have no NUL that matters.
  std::size_t ordinary_end_ = 0;
  std::array<std::size_t, most_ends + RowScanner::slack> ends_{};
};

}  // namespace strcell

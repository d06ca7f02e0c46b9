// Splits one piece of a table into rows, and picks their fields.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "cleaner.hpp"
#include "entry_writer.hpp"
#include "row_scanner.hpp"
#include "table_head.hpp"

namespace strcell {

/// Whether its first field is a spreadsheet's word for a sum.
inline bool is_row_of_totals(std::string_view row, std::string_view separator) noexcept {
  std::string_view label = row.substr(0, std::min<std::size_t>(row.find(separator), 32));
  if (label.size() == row.size()) return false;
  label.remove_prefix(std::min(label.find_first_not_of("\" "), label.size()));
  label = label.substr(0, label.find_last_not_of("\": ") + 1);
  const auto is = [&](std::string_view word) {
    return std::equal(word.begin(), word.end(), label.begin(), label.end(),
                      [](char lower, char c) { return lower == (c | 0x20); });
  };
  return is("total") || is("totals") || is("grand total") || is("sum");
}

class RowParser {
 public:
  RowParser(const LineOptions& options, const TableLayout& layout, LineText text, LinePiece& piece)
      : options_(options),
        layout_(layout),
        endings_(options.delimiter),
        scanner_(options, layout.separator, text),
        bytes_(text.bytes),
        piece_(piece),
        writer_(options, piece, options.separator.empty() && layout.separator == ";") {}

  /// Unless faults are kept, it ends at the first.
  void run() {
    if (piece_.begin >= piece_.limit) return;
    const std::string_view own = bytes_.substr(piece_.begin, piece_.limit - piece_.begin);
    piece_.is_ascii = utf8::is_ascii(own);
    if ((piece_.is_ascii || utf8::find_invalid(own) == utf8::npos) &&
        !(options_.refuses_misreads && own.find('\0') != std::string_view::npos)) {
      ordinary_end_ = piece_.limit;
    }
    while (!writer_.is_halted() && piece_.end < piece_.limit && add_row()) continue;
  }

 private:
  using Kind = LineFault::Kind;

  /// False if its end is not in sight.
  bool add_row() {
    const std::size_t start = piece_.end;
    FieldPicks::Walk walk(layout_.picks, writer_.fields());
    Row row;
    if (scanner_.has_no_row(start)) [[unlikely]] {
      row.end = row.reach = endings_.next(bytes_, start);
    } else {
      row = scanner_.scan(start, [&](std::size_t number, const RowField& field) {
        if (walk.wants(number)) walk.offer(number, field.has_doubled_quotes ? unescaped(field) : field.text);
        if (options_.format == LineFormat::tsv) note_odd_quote(field.text);
      });
    }
    if (row.reach - start > options_.max_line_size) [[unlikely]] {
      writer_.report(Kind::row_too_long, options_.max_line_size);
      return true;
    }
    if (row.status == Row::Status::unfinished) return false;
    const std::size_t invalid = row.end <= ordinary_end_ ? utf8::npos : examine(start, row.end);
    if (row.status != Row::Status::whole) [[unlikely]] {
      writer_.report(row.fault(), 0, {}, row.breaks);
    } else if (invalid != utf8::npos && !options_.lossy) [[unlikely]] {
      writer_.report(Kind::not_utf8, start + invalid, {}, endings_.count(bytes_.substr(start, invalid)));
    } else if (row.fields > layout_.most_fields) [[unlikely]] {
      writer_.report(layout_.too_wide);
    } else if (walk.is_done()) [[likely]] {
      add_fields(invalid != utf8::npos);
      piece_.oddities.lacks_guessed_separator |= layout_.is_guessed && row.fields == 1;
      piece_.oddities.is_ragged |= layout_.usual_fields != 0 && row.fields != layout_.usual_fields;
      piece_.last_row = {bytes_.data() + start, row.end - start};
    } else if (row.fields != 0) {
      writer_.report(Kind::no_field);
    }
    piece_.end = endings_.past(bytes_, row.end);
    piece_.lines += row.breaks + 1;
    return true;
  }

  void note_odd_quote(std::string_view field) noexcept {
    if (!field.starts_with('"') && !field.ends_with('"')) [[likely]] {
      return;
    }
    if (std::count(field.begin(), field.end(), '"') % 2 != 0)
      (field.starts_with('"') ? piece_.oddities.opens_quote : piece_.oddities.closes_quote) = true;
  }

  /// For a row that may be misread or invalid. Gives the place in it of its first invalid byte.
  std::size_t examine(std::size_t start, std::size_t end) {
    const std::string_view line = bytes_.substr(start, endings_.next(bytes_, start) - start);
    if (options_.refuses_misreads && line.find('\0') != std::string_view::npos)
      piece_.suspects.push_back({line, piece_.lines});
    return utf8::find_invalid(bytes_.substr(start, end - start));
  }

  std::string_view unescaped(const RowField& field) {
    char* to = piece_.store.room_for(field.text.size());
    return piece_.store.keep(to, field.write(to));
  }

  void add_fields(bool needs_repair) {
    for (std::string_view& field : writer_.fields()) {
      if (needs_repair) field = writer_.repaired(field);
      if (options_.trim) trim_entry(field);
      piece_.oddities.has_kept_padding |= layout_.has_padded_name && field.starts_with(' ');
      if (options_.format == LineFormat::tsv && field.size() > 1 && field.front() == '"' &&
          field.back() == '"')
        piece_.oddities.has_kept_quotes = true;
    }
    writer_.add_fields();
  }

  const LineOptions& options_;
  const TableLayout& layout_;
  const LineEndings endings_;
  const RowScanner scanner_;
  const std::string_view bytes_;
  LinePiece& piece_;
  EntryWriter writer_;
  /// The text before this is known to be valid, and to have no NUL that matters.
  std::size_t ordinary_end_ = 0;
};

}  // namespace strcell

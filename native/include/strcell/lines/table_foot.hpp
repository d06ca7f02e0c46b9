// The end of a table: rows to leave out, and a row of totals, which would have everything counted twice.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "column_names.hpp"
#include "row_scanner.hpp"
#include "wording.hpp"

namespace strcell {

/// Where the last `count` rows from `at` on start. Until the input ends, any of them may be among its last.
inline std::size_t start_of_last_rows(const LineOptions& options, const Dialect& dialect, LineText text,
                                      std::size_t at, std::uint64_t count) {
  const RowScanner scanner(options, dialect, text);
  const LineEndings endings(options.delimiter);
  Buffer<std::size_t> starts(1, at);
  while (at < text.bytes.size()) {
    const std::size_t start = text.past_mark(at);
    const bool is_row = !scanner.has_no_row(start);
    const Row row = is_row ? scanner.measure(start) : Row{.end = endings.next(text.bytes, start)};
    if (is_row) starts.push_back(at);
    if (row.status == Row::Status::unfinished) break;
    at = endings.past(text.bytes, row.end);
  }
  return starts[starts.size() - static_cast<std::size_t>(std::min<std::uint64_t>(count, starts.size()))];
}

class TotalsCheck {
 public:
  explicit TotalsCheck(const LineOptions& options) noexcept : options_(options) {}

  /// Takes each piece in turn. Its first line has this number.
  void note(const LinePiece& piece, std::uint64_t line, const RowScanner& scanner) {
    sum_ += piece.sum;
    rows_from_last_ += piece.rows;
    if (!piece.has_rows) return;
    line_ = 0;
    if (!piece.last_row) return;
    rows_from_last_ = piece.rows - piece.last_row->row;
    std::string label;
    bool is_unlabelled = !piece.last_row->has_key;
    const Row row = scanner.scan(piece.last_row->at, [&](std::size_t number, const RowField& field) {
      is_unlabelled |= number == 0 && !field.is_filled();
      if (label.empty()) label = without_outer_space(field.text).substr(0, longest_label);
    });
    const double number = piece.last_row->number;
    const bool is_sum = number != 0 && std::abs(sum_ - 2 * number) <= 1e-9 * std::abs(number);
    if (row.fields == 1 || is_asked_for(label)) return;
    const std::string words = loosened(label, options_.name_case);
    const std::string_view all = std::string_view(words).substr(0, words.find_last_not_of(":.*= ") + 1);
    if (means_total(all) ||
        (is_sum && (is_unlabelled || means_total(all.substr(0, all.find_first_of(" :(,"))))))
      line_ = line + piece.last_row->line;
  }

  /// For the end of the input.
  void refuse_totals() const {
    if (line_ == 0) return;
    const std::uint64_t count = rows_from_last_ + options_.skip_last_rows.value_or(0);
    throw Misfit(line_,
                 "seems to be a row of totals; to leave it out, set the skipLastRows option to " +
                     std::to_string(count) + ", or to 0 if it is data",
                 "skipLastRows");
  }

 private:
  static constexpr std::size_t longest_label = 64;

  /// What spreadsheets and statistical offices call it. Only ASCII is sure to have been lowered.
  static bool means_total(std::string_view label) noexcept {
    static constexpr auto words = std::to_array<std::string_view>(
        {"total",         "totals",      "grand total",    "subtotal",  "sum",      "summe",
         "gesamt",        "gesamtsumme", "gesamtergebnis", "insgesamt", "totale",   "totale complessivo",
         "totaal",        "eindtotaal",  "totalt",         "summa",     "i alt",    "totales",
         "total general", "total geral", "total général",  "somme",     "suma",     "soma",
         "razem",         "ogółem",      "celkem",         "összesen",  "yhteensä", "toplam",
         "итого",         "Итого",       "ИТОГО",          "Всего",     "ВСЕГО",    "Összesen",
         "всего",         "合計",        "総計",           "總計",      "合计",     "总计",
         "합계",          "총계"});
    return std::find(words.begin(), words.end(), label) != words.end();
  }

  bool is_asked_for(const std::string& label) const noexcept {
    return std::any_of(options_.columns.begin(), options_.columns.end(), [&](const LineColumn& column) {
      return std::binary_search(column.values.begin(), column.values.end(), label);
    });
  }

  const LineOptions& options_;
  double sum_ = 0;
  std::uint64_t rows_from_last_ = 0;
  /// That of the last row so far, if it is one of totals. Otherwise 0.
  std::uint64_t line_ = 0;
};

}  // namespace strcell

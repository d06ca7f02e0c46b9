// The last steps for every format: from the fields that were picked to a piece's entries.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "../fixed/hex.hpp"
#include "decimal.hpp"
#include "options.hpp"
#include "piece.hpp"

namespace strcell {

class EntryWriter {
 public:
  /// Empties the piece. Where a spreadsheet separates fields by semicolons, a point may separate thousands.
  EntryWriter(const LineOptions& options, LinePiece& piece, bool doubts_points = false)
      : options_(options), piece_(piece), doubts_points_(doubts_points) {
    piece.clear();
    piece.fields.reset(options.columns.size());
    piece.entries.others.resize(LineEntries::Shape(options.columns).others);
  }

  /// Room for one line's fields, by column. A cell's width may be read past each.
  std::span<std::string_view> fields() noexcept { return {piece_.fields.data(), piece_.fields.size()}; }

  /// Whether a fault has ended the piece.
  bool is_halted() const noexcept { return is_halted_; }

  /// For the piece's current line, or one so many `later`.
  void report(LineFault::Kind kind, std::uint64_t offset = 0, std::string_view text = {},
              std::uint64_t later = 0) {
    piece_.faults.push_back({kind, piece_.lines + later, offset, text});
    is_halted_ = !options_.keeps_faults || piece_.faults.end()[-1].is_fatal();
  }

  void add_key(std::string_view key) {
    piece_.entries.keys.push_back(cell_of(options_.lower_case ? lowered(key) : key));
  }

  /// Adds an entry to every column, or to none.
  void add_fields() {
    using Type = LineColumn::Type;
    const std::span<std::string_view> all = fields();
    if (options_.skip_empty && has_only_empty_keys()) return;
    std::optional<double> number;
    for (std::size_t column = 0; column < all.size(); ++column) {
      std::string_view& text = all[column];
      const Type type = options_.columns[column].type;
      if (type == Type::key && options_.lower_case) text = lowered(text);
      if (type == Type::hex && !decode_hex(text)) return report(LineFault::Kind::not_hex, 0, text);
      if (type == Type::number && !(number = parse_decimal(text)))
        return report(LineFault::Kind::not_a_number, 0, text);
      if (type == Type::number && doubts_points_ && may_be_thousands(text))
        return report(LineFault::Kind::ambiguous_number, 0, text);
    }
    LineEntries& entries = piece_.entries;
    entries.keys.push_back(cell_of(all[0]));
    for (std::size_t i = 0; i < entries.others.size(); ++i) entries.others[i].push_back(cell_of(all[i + 1]));
    if (number) entries.numbers.push_back(*number);
  }

  /// With U+FFFD for each fault.
  std::string_view repaired(std::string_view text) {
    const String valid = String::from_utf8_lossy(text);
    char* copy = piece_.store.room_for(valid.size());
    return piece_.store.keep(copy, copy + valid.view().copy(copy, valid.size()));
  }

  static Cell cell_of(std::string_view text) noexcept {
    return text.size() < Cell::width ? Cell::inlined_from_window(text.data(), text.size())
                                     : Cell::borrowed(text);
  }

 private:
  bool has_only_empty_keys() const noexcept {
    for (std::size_t column = 0; column < piece_.fields.size(); ++column) {
      if (options_.columns[column].type <= LineColumn::Type::hex && !piece_.fields[column].empty())
        return false;
    }
    return true;
  }

  std::string_view lowered(std::string_view text) {
    char* to = piece_.store.room_for(checked_size(LowerCase::room_for(text.size())));
    return piece_.store.keep(to, options_.lower_case->write(text, to));
  }

  bool decode_hex(std::string_view& text) {
    const std::string_view digits = hex::without_prefix(text);
    char* to = piece_.store.room_for(digits.size() / 2);
    if (digits.size() % 2 != 0 || !hex::try_decode(digits, to)) return false;
    text = piece_.store.keep(to, to + digits.size() / 2);
    return true;
  }

  const LineOptions& options_;
  LinePiece& piece_;
  bool doubts_points_;
  bool is_halted_ = false;
};

}  // namespace strcell

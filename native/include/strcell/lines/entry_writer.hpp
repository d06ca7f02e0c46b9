// The last steps for every format: from the fields that were picked to a piece's entries.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <optional>
#include <span>
#include <string_view>

#include "../fixed/hex.hpp"
#include "decimal.hpp"
#include "options.hpp"
#include "piece.hpp"
#include "spaces.hpp"

namespace strcell {

class EntryWriter {
 public:
  enum class Outcome : std::uint8_t { added, left_out, invalid };

  /// Empties the piece. The values of each condition are sorted.
  EntryWriter(const LineOptions& options, LinePiece& piece)
      : options_(options), piece_(piece), kept_(options.kept_columns()), shape_(options) {
    piece.clear(options.columns.size());
    piece.entries.others.resize(shape_.others);
  }

  /// Room for one line's fields, by column. A block may be read past each.
  std::span<std::string_view> fields() noexcept { return {piece_.fields.data(), piece_.fields.size()}; }

  /// For the piece's current line, or one so many `later`.
  STRCELL_NOINLINE Outcome report(LineFault::Kind kind, std::string_view text = {}, std::uint64_t offset = 0,
                                  std::uint64_t later = 0) {
    piece_.faults.push_back({kind, piece_.lines + later, offset, text});
    piece_.is_halted = !options_.keeps_faults || piece_.faults.end()[-1].is_fatal();
    return Outcome::invalid;
  }

  /// Whether no line of it needs to be examined on its own.
  bool is_ordinary(std::string_view lines) const noexcept {
    return (options_.is_binary || is_utf8(lines)) && !refuses_nul_in(lines);
  }

  bool refuses_nul_in(std::string_view text) const noexcept {
    return options_.refuses_nul && text.find('\0') != std::string_view::npos;
  }

  void add_key(std::string_view key) {
    append(piece_.entries.keys, options_.lower_case ? lowered(key) : key);
  }

  /// Trims the fields, and says whether they meet the conditions.
  bool selects() noexcept {
    const std::span<std::string_view> all = fields();
    if (options_.trim) {
      for (std::string_view& text : all) text = without_outer_space(text);
    }
    for (std::size_t column = kept_; column < all.size(); ++column) {
      const auto& values = options_.columns[column].values;
      if (all[column].data() == nullptr ||
          !std::binary_search(values.begin(), values.end(), all[column], std::less<>()))
        return false;
    }
    return true;
  }

  /// Adds an entry to every column, or to none. `mark` is for a number whose syntax has its own.
  Outcome add_fields(DecimalMark mark = DecimalMark::unknown) {
    const std::span<std::string_view> kept = fields().first(kept_);
    // A line that is not kept tells the decimal mark as well as any.
    if (shape_.has_numbers && mark == DecimalMark::unknown) mark = decimal_mark_for(kept.back());
    if (!selects() || (options_.skip_empty && has_only_empty_keys())) return Outcome::left_out;
    if (std::any_of(kept.begin(), kept.end(), [](std::string_view text) { return text.data() == nullptr; }))
      return Outcome::left_out;
    for (std::size_t column = 0; column <= shape_.others; ++column) {
      std::string_view& text = kept[column];
      const Type type = options_.columns[column].type;
      if (type == Type::key && options_.lower_case) text = lowered(text);
      if (type == Type::value && options_.is_binary && !is_utf8(text)) return report(Kind::value_not_utf8);
      if (type == Type::hex && !decode_hex(text)) return report(Kind::not_hex, text);
    }
    if (shape_.has_numbers && add_number(kept.back(), mark) == Outcome::invalid) return Outcome::invalid;
    LineEntries& entries = piece_.entries;
    append(entries.keys, kept[0]);
    for (std::size_t i = 0; i < shape_.others; ++i) append(entries.others[i], kept[i + 1]);
    return Outcome::added;
  }

  /// With U+FFFD for each fault.
  STRCELL_NOINLINE std::string_view repaired(std::string_view text) {
    const String valid = String::from_utf8_lossy(text);
    char* copy = piece_.store.room_for(valid.size());
    return piece_.store.keep(copy, copy + valid.view().copy(copy, valid.size()));
  }

  static Cell cell_of(std::string_view text) noexcept {
    return text.size() < Cell::width ? Cell::inlined_from_window(text.data(), text.size())
                                     : Cell::borrowed(text);
  }

 private:
  using Kind = LineFault::Kind;
  using Type = LineColumn::Type;

  STRCELL_NOINLINE static bool is_utf8(std::string_view text) noexcept {
    return utf8::find_invalid(text) == utf8::npos;
  }

  /// The cell is made in place, since a copy would have to wait for the stores that made it.
  static void append(Buffer<Cell>& cells, std::string_view text) {
    new (cells.extend(1)) Cell(cell_of(text));
  }

  bool has_only_empty_keys() const noexcept {
    for (std::size_t column = 0; column < kept_; ++column) {
      if (options_.columns[column].type <= Type::hex && !piece_.fields[column].empty()) return false;
    }
    return true;
  }

  /// The first value that fits only one mark settles it. One that fits both is left for the reader to settle.
  DecimalMark decimal_mark_for(std::string_view text) {
    DecimalMark& mark = piece_.precedents.decimal;
    const auto is_mark = [](char c) { return c == '.' || c == ','; };
    if (mark == DecimalMark::unknown && std::any_of(text.begin(), text.end(), is_mark))
      weigh_marks(text, mark);
    return mark;
  }

  STRCELL_NOINLINE void weigh_marks(std::string_view text, DecimalMark& mark) {
    piece_.has_used_precedents = true;
    text = without_outer_space(text);
    const bool fits_point = parse_decimal(text, DecimalMark::point).has_value();
    if (fits_point != parse_decimal(text, DecimalMark::comma).has_value()) {
      mark = fits_point ? DecimalMark::point : DecimalMark::comma;
    } else if (fits_point) {
      if (!piece_.doubt) piece_.doubt = {piece_.end, piece_.lines, text};
      piece_.doubts_comma |= text.find(',') != std::string_view::npos;
    }
  }

  Outcome add_number(std::string_view text, DecimalMark mark) {
    text = without_outer_space(text);
    const bool adds_nothing = text.empty() && options_.columns[kept_ - 1].type == Type::addend;
    const std::optional<Decimal> number = adds_nothing ? Decimal{} : parse_decimal(text, mark);
    if (!number) [[unlikely]] {
      const DecimalMark other = mark == DecimalMark::comma ? DecimalMark::point : DecimalMark::comma;
      return report(parse_decimal(text, other) ? Kind::other_decimal_mark : Kind::not_a_number, text);
    }
    if (number->is_too_long) return report(Kind::too_many_digits, text);
    piece_.entries.numbers.push_back(number->value);
    piece_.entries.places = std::max(piece_.entries.places, number->places);
    piece_.sum += number->value;
    return Outcome::added;
  }

  /// In bytes that are not UTF-8, only ASCII is lowered.
  STRCELL_NOINLINE std::string_view lowered(std::string_view text) {
    char* to = piece_.store.room_for(checked_size(LowerCase::room_for(text.size())));
    if (!options_.is_binary || is_utf8(text))
      return piece_.store.keep(to, options_.lower_case->write(text, to));
    const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c; };
    return piece_.store.keep(to, std::transform(text.begin(), text.end(), to, lower));
  }

  STRCELL_NOINLINE bool decode_hex(std::string_view& text) {
    const std::string_view digits = hex::without_prefix(text);
    char* to = piece_.store.room_for(digits.size() / 2);
    if (digits.size() % 2 != 0 || !hex::try_decode(digits, to)) return false;
    text = piece_.store.keep(to, to + digits.size() / 2);
    return true;
  }

  const LineOptions& options_;
  LinePiece& piece_;
  std::size_t kept_;
  LineEntries::Shape shape_;
};

}  // namespace strcell

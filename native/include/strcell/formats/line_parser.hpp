// Splits one piece of UTF-8 into lines, and cleans them.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "../text/utf8.hpp"
#include "line_endings.hpp"
#include "line_options.hpp"
#include "line_piece.hpp"

namespace strcell {

/// Whole lines, after which a cell's width may be read. Only the last of the input may lack its ending.
struct LineText {
  std::string_view bytes;
  bool is_last;
};

class LineParser {
 public:
  /// A quote that no line starting within so many bytes closes is taken for a stray one.
  static constexpr std::size_t quote_reach = 1 << 16;

  LineParser(const LineOptions& options, const LineCleaner& cleaner, LineText text, LinePiece& piece) noexcept
      : options_(options), cleaner_(cleaner), endings_(options.delimiter), text_(text), piece_(piece) {}

  /// Unless faults are kept, it ends at the first.
  void run() {
    piece_.clear();
    if (piece_.begin >= piece_.limit) return;
    const std::string_view own = text_.bytes.substr(piece_.begin, piece_.limit - piece_.begin);
    piece_.is_ascii = utf8::is_ascii(own);
    const bool is_ordinary = piece_.skip == 0 && own.size() <= Cell::max_size &&
                             (piece_.is_ascii || utf8::find_invalid(own) == utf8::npos) &&
                             !(options_.refuses_misreads && own.find('\0') != std::string_view::npos);
    if (is_ordinary) add_ordinary_lines(own);
    while (!is_halted_ && piece_.end < piece_.limit) add_any_line();
  }

 private:
  using Outcome = LineCleaner::Outcome;
  static constexpr std::size_t slice_size = 8192;

  /// For valid text with no line to skip or to suspect. It leaves a last line that has no ending.
  void add_ordinary_lines(std::string_view own) {
    const char* source = own.data();
    // ASCII is lowered all at once. Its entries then stand at the same places in the copy.
    if (options_.lower_case && piece_.is_ascii) {
      char* lowered = piece_.store.room_for(own.size());
      ascii::map_words(own.data(), lowered, own.size(), ascii::to_lower);
      source = piece_.store.keep(lowered, lowered + own.size()).data();
    }
    std::array<std::uint16_t, slice_size + detail::break_slack> breaks;
    for (std::size_t slice = 0; slice < own.size() && !is_halted_; slice += slice_size) {
      const std::span ends(breaks.data(), endings_.find_all(own.substr(slice, slice_size), breaks.data()));
      const bool is_plain = !cleaner_.has_steps() && (piece_.is_ascii || !options_.lower_case);
      is_plain ? add_plain_lines(own, source, slice, ends) : add_cleaned_lines(own, source, slice, ends);
    }
  }

  static Cell cell_of(const char* start, std::size_t size) noexcept {
    return size < Cell::width ? Cell::inlined_from_window(start, size) : Cell::borrowed({start, size});
  }

  /// `ends` are the breaks from `own[slice]` on, and the entries are taken from `source`.
  STRCELL_FLATTEN void add_plain_lines(std::string_view own, const char* source, std::size_t slice,
                                       std::span<std::uint16_t> ends) {
    Cell* entry = piece_.entries.extend(ends.size());
    const std::size_t least = options_.skip_empty ? 1 : 0;
    std::size_t start = piece_.end - piece_.begin;
    std::size_t lines = 0;
    for (const std::size_t offset : ends) {
      const std::size_t end = slice + offset;
      if (end < start) continue;
      *entry = cell_of(source + start, end - start);
      entry += end - start >= least ? 1 : 0;
      ++lines;
      start = own[end] != '\r' ? end + 1 : endings_.past(own, end);
    }
    piece_.entries.truncate(static_cast<std::size_t>(entry - piece_.entries.data()));
    piece_.lines += lines;
    piece_.end = piece_.begin + start;
  }

  void add_cleaned_lines(std::string_view own, const char* source, std::size_t slice,
                         std::span<std::uint16_t> ends) {
    for (const std::size_t offset : ends) {
      const std::size_t start = piece_.end - piece_.begin;
      const std::size_t end = slice + offset;
      if (end < start) continue;
      std::string_view entry(own.data() + start, end - start);
      if (!narrow(entry, piece_.begin + end)) {
        if (is_halted_) return;
      } else if (options_.lower_case && !piece_.is_ascii) {
        add_lowered(entry);
      } else {
        piece_.entries.push_back(cell_of(source + (entry.data() - own.data()), entry.size()));
      }
    }
  }

  /// The general way, for one line at a time.
  void add_any_line() {
    const std::size_t start = piece_.end;
    const std::size_t end = endings_.next(text_.bytes, start);
    std::string_view line = text_.bytes.substr(start, checked_size(end - start));
    note_if_suspect(line);
    if (piece_.lines < piece_.skip) return pass(end);
    if (const std::size_t invalid = utf8::find_invalid(line); invalid != utf8::npos) {
      if (!options_.lossy) {
        report(LineFault::Kind::not_utf8, start + invalid);
        return pass(end);
      }
      const String repaired = String::from_utf8_lossy(line);
      char* copy = piece_.store.room_for(repaired.size());
      line = piece_.store.keep(copy, copy + repaired.view().copy(copy, repaired.size()));
    }
    if (!narrow(line, end)) return;
    options_.lower_case ? add_lowered(line) : piece_.entries.push_back(Cell::borrowed(line));
  }

  void add_lowered(std::string_view entry) {
    char* lowered = piece_.store.room_for(checked_size(LowerCase::room_for(entry.size())));
    piece_.entries.push_back(
        Cell::borrowed(piece_.store.keep(lowered, options_.lower_case->write(entry, lowered))));
  }

  void note_if_suspect(std::string_view line) {
    if (options_.refuses_misreads && line.find('\0') != std::string_view::npos)
      piece_.suspects.push_back({line, piece_.lines});
  }

  /// Goes on to the line after the one that ends at `end`.
  void pass(std::size_t end) noexcept {
    piece_.end = endings_.past(text_.bytes, end);
    ++piece_.lines;
  }

  /// Narrows a valid line to its entry, and passes it. False if it has none.
  bool narrow(std::string_view& line, std::size_t end) {
    const Outcome outcome = cleaner_.clean(line);
    if (outcome == Outcome::opens_quote && options_.keeps_faults) [[unlikely]] {
      pass_quoted_lines(end);
      return false;
    }
    if (outcome != Outcome::kept && outcome != Outcome::left_out)
      report(outcome == Outcome::no_field ? LineFault::Kind::no_field : LineFault::Kind::quoted);
    pass(end);
    return outcome == Outcome::kept && !(line.empty() && options_.skip_empty);
  }

  /// Each line of a quoted field is invalid. The first ends at `end`.
  void pass_quoted_lines(std::size_t end) {
    const std::string_view text = text_.bytes;
    std::size_t last_end = end;
    for (searched_ = std::max(searched_, endings_.past(text, end)); searched_ - piece_.end < quote_reach;) {
      is_halted_ = searched_ == text.size() && !text_.is_last;
      if (searched_ == text.size()) break;
      const std::size_t next_end = endings_.next(text, searched_);
      if (!cleaner_.ends_in_quotes(text.substr(searched_, next_end - searched_), true)) {
        last_end = next_end;
        break;
      }
      searched_ = endings_.past(text, next_end);
    }
    if (is_halted_) {
      // It is parsed again when more is in sight.
      while (!piece_.suspects.empty() && piece_.suspects.end()[-1].line == piece_.lines)
        piece_.suspects.pop_back();
      return;
    }
    for (;;) {
      report(LineFault::Kind::quoted);
      pass(end);
      if (end == last_end) return;
      end = endings_.next(text, piece_.end);
      note_if_suspect(text.substr(piece_.end, end - piece_.end));
    }
  }

  void report(LineFault::Kind kind, std::size_t offset = 0) {
    piece_.faults.push_back({kind, piece_.lines, offset});
    is_halted_ = !options_.keeps_faults;
  }

  const LineOptions& options_;
  const LineCleaner& cleaner_;
  const LineEndings endings_;
  const LineText text_;
  LinePiece& piece_;
  bool is_halted_ = false;
  /// No line between the current one and this place closes a quote, so stray quotes share one search.
  std::size_t searched_ = 0;
};

}  // namespace strcell

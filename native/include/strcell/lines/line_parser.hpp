// Splits one piece of UTF-8 into lines, and cleans them. row_parser.hpp does the same for a table.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "../text/utf8.hpp"
#include "cleaner.hpp"
#include "endings.hpp"
#include "entry_writer.hpp"
#include "hosts.hpp"
#include "log_parser.hpp"

namespace strcell {

class LineParser {
 public:
  /// A quote that no line starting within so many bytes closes is taken for a stray one.
  static constexpr std::size_t quote_reach = 1 << 16;

  LineParser(const LineOptions& options, const LineCleaner& cleaner, const LogLayout& log, LineText text,
             LinePiece& piece)
      : options_(options),
        cleaner_(cleaner),
        endings_(options.delimiter),
        text_(text),
        piece_(piece),
        writer_(options, piece),
        log_(options, log, piece, writer_),
        is_simple_(options.format == LineFormat::plain && options.columns.size() == 1 &&
                   options.columns[0].type == LineColumn::Type::key) {}

  /// Unless faults are kept, it ends at the first.
  void run() {
    if (piece_.begin >= piece_.limit) return;
    const std::string_view own = text_.bytes.substr(piece_.begin, piece_.limit - piece_.begin);
    is_ascii_ = masks::is_plain_ascii(own);
    if (piece_.skip == 0 && !endings_.first_longer(own, options_.max_line_size) &&
        (is_ascii_ || writer_.is_ordinary(own)))
      add_ordinary_lines(own);
    while (!is_halted() && piece_.end < piece_.limit) add_any_line();
  }

 private:
  using Outcome = LineCleaner::Outcome;
  static constexpr std::size_t slice_size = 8192;

  bool is_halted() const noexcept { return is_waiting_ || piece_.is_halted; }

  /// For valid text with no line to skip. It leaves a last line that has no ending.
  void add_ordinary_lines(std::string_view own) {
    const char* source = own.data();
    // ASCII is lowered all at once. Its entries then stand at the same places in the copy.
    if (is_simple_ && options_.lower_case && is_ascii_) {
      char* lowered = piece_.store.room_for(own.size());
      ascii::map_words(own.data(), lowered, own.size(), ascii::to_lower);
      source = piece_.store.keep(lowered, lowered + own.size()).data();
    }
    const bool is_plain =
        is_simple_ && !cleaner_.has_steps() && !options_.trim &&
        (is_ascii_ || (!options_.lower_case && own.find(byte_order_mark) == std::string_view::npos));
    std::array<std::uint16_t, slice_size + detail::break_slack> breaks;
    for (std::size_t slice = 0; slice < own.size() && !is_halted(); slice += slice_size) {
      const std::span ends(breaks.data(), endings_.find_all(own.substr(slice, slice_size), breaks.data()));
      is_plain ? add_plain_lines(own, source, slice, ends) : add_cleaned_lines(own, source, slice, ends);
    }
  }

  /// `ends` are the breaks from `own[slice]` on, and the entries are taken from `source`.
  STRCELL_FLATTEN void add_plain_lines(std::string_view own, const char* source, std::size_t slice,
                                       std::span<std::uint16_t> ends) {
    Cell* entry = piece_.entries.keys.extend(ends.size());
    const std::size_t least = options_.skip_empty ? 1 : 0;
    std::size_t start = piece_.end - piece_.begin;
    std::size_t lines = 0;
    for (const std::size_t offset : ends) {
      const std::size_t end = slice + offset;
      if (end < start) continue;
      *entry = EntryWriter::cell_of({source + start, end - start});
      entry += end - start >= least ? 1 : 0;
      ++lines;
      start = own[end] != '\r' ? end + 1 : endings_.past(own, end);
    }
    piece_.entries.keys.truncate(static_cast<std::size_t>(entry - piece_.entries.keys.data()));
    piece_.lines += lines;
    piece_.end = piece_.begin + start;
  }

  STRCELL_FLATTEN void add_cleaned_lines(std::string_view own, const char* source, std::size_t slice,
                                         std::span<std::uint16_t> ends) {
    for (const std::size_t offset : ends) {
      const std::size_t end = piece_.begin + slice + offset;
      if (end < piece_.end) continue;
      const std::size_t start = text_.past_mark(piece_.end);
      add_line({text_.bytes.data() + start, end - start}, end, [&](std::string_view key) {
        if (source == own.data()) return writer_.add_key(key);
        piece_.entries.keys.push_back(EntryWriter::cell_of({source + (key.data() - own.data()), key.size()}));
      });
      if (is_halted()) return;
    }
  }

  /// The general way, for one line at a time.
  void add_any_line() {
    const std::size_t start = text_.past_mark(piece_.end);
    const std::size_t end = endings_.next(text_.bytes, start);
    if (!admit(end)) return;
    if (piece_.lines < piece_.skip) return pass(end);
    std::string_view line = text_.bytes.substr(start, end - start);
    if (const std::size_t invalid = options_.is_binary ? utf8::npos : utf8::find_invalid(line);
        invalid != utf8::npos) {
      if (!options_.lossy) {
        writer_.report(LineFault::Kind::not_utf8, {}, start + invalid);
        return pass(end);
      }
      line = writer_.repaired(line);
    }
    add_line(line, end, [&](std::string_view key) { writer_.add_key(key); });
  }

  /// False if the line that ends at `end` ends the whole read.
  bool admit(std::size_t end) {
    const std::string_view line = text_.bytes.substr(piece_.end, end - piece_.end);
    if (writer_.refuses_nul_in(line.substr(0, options_.max_line_size))) {
      writer_.report(LineFault::Kind::has_nul);
    } else if (line.size() > options_.max_line_size) {
      writer_.report(LineFault::Kind::too_long, {}, options_.max_line_size);
    }
    return !piece_.is_halted;
  }

  /// Goes on to the line after the one that ends at `end`.
  void pass(std::size_t end) noexcept {
    piece_.end = endings_.past(text_.bytes, end);
    ++piece_.lines;
  }

  /// Adds the entries of a valid line, and passes it. `add_key` takes one that is only a key of text.
  template <class AddKey>
  void add_line(std::string_view line, std::size_t end, const AddKey& add_key) {
    if (options_.is_log()) {
      log_.add_line(line);
      return pass(end);
    }
    const std::span<std::string_view> fields = writer_.fields();
    const Outcome outcome = cleaner_.clean(line, fields);
    if (outcome == Outcome::opens_quote && options_.keeps_faults) [[unlikely]] {
      return pass_quoted_lines(end);
    }
    if (outcome != Outcome::kept) {
      if (outcome != Outcome::left_out)
        writer_.report(outcome == Outcome::no_field ? LineFault::Kind::no_field : LineFault::Kind::quoted);
    } else if (is_simple_) {
      const std::string_view key = options_.trim ? without_outer_space(fields[0]) : fields[0];
      if (!key.empty() || !options_.skip_empty) add_key(key);
    } else if (options_.format == LineFormat::hosts) {
      add_hosts(fields[0]);
    } else {
      add_fields();
    }
    pass(end);
  }

  STRCELL_NOINLINE void add_fields() { writer_.add_fields(); }

  STRCELL_NOINLINE void add_hosts(std::string_view line) {
    const std::size_t before = piece_.entries.keys.size();
    if (hosts::for_each_name(line, [&](std::string_view name) { writer_.add_key(name); })) return;
    piece_.entries.keys.truncate(before);
    writer_.report(LineFault::Kind::not_hosts, trimmed(line));
  }

  /// Each line of a quoted field is invalid. The first ends at `end`.
  STRCELL_NOINLINE void pass_quoted_lines(std::size_t end) {
    const std::string_view text = text_.bytes;
    std::size_t last_end = end;
    for (searched_ = std::max(searched_, endings_.past(text, end)); searched_ - piece_.end < quote_reach;) {
      is_waiting_ = searched_ == text.size() && !text_.is_last;
      if (searched_ == text.size()) break;
      const std::size_t next_end = endings_.next(text, searched_);
      if (!cleaner_.ends_in_quotes(text.substr(searched_, next_end - searched_), true)) {
        last_end = next_end;
        break;
      }
      searched_ = endings_.past(text, next_end);
    }
    // It is parsed again when more is in sight.
    if (is_waiting_) return;
    for (;;) {
      writer_.report(LineFault::Kind::quoted);
      pass(end);
      if (end == last_end || !admit(end = endings_.next(text, piece_.end))) return;
    }
  }

  const LineOptions& options_;
  const LineCleaner& cleaner_;
  const LineEndings endings_;
  const LineText text_;
  LinePiece& piece_;
  EntryWriter writer_;
  LogParser log_;
  /// Whether each line gives one key of text, and nothing else.
  const bool is_simple_;
  bool is_ascii_ = false;
  /// For the end of a quoted field.
  bool is_waiting_ = false;
  /// No line between the current one and this place closes a quote, so stray quotes share one search.
  std::size_t searched_ = 0;
};

}  // namespace strcell

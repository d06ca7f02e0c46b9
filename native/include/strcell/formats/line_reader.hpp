#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/scan.hpp"
#include "../text/lower_case.hpp"
#include "../text/string.hpp"
#include "../text/utf8.hpp"
#include "line_cleaner.hpp"
#include "line_sink.hpp"
#include "misreads.hpp"

namespace strcell {

struct LineOptions {
  /// Puts U+FFFD for invalid UTF-8 instead of throwing.
  bool lossy = false;
  bool skip_empty = false;
  /// An ASCII character that ends a line instead of LF, CRLF and CR.
  std::optional<char> delimiter{};
  std::uint64_t skip_lines = 0;
  Cleaning cleaning{};
  std::optional<LowerCase> lower_case{};
  /// Leaves out an invalid line, and keeps its error for `take_fault`, instead of throwing that.
  bool keeps_faults = false;
  bool refuses_misreads = false;
  LineSink::Kind into = LineSink::Kind::vector;
};

/// Splits UTF-8 that arrives in chunks, cut anywhere, into lines, and cleans them. The last line needs no
/// ending. After an exception it can only be destroyed.
class LineReader {
 public:
  /// `offset` is the size of the byte-order mark that the input had. A NUL-separated list has none.
  explicit LineReader(LineOptions options = {}, std::uint64_t offset = 0)
      : options_(std::move(options)),
        cleaner_(options_.cleaning),
        misreads_(offset == 0),
        sink_(options_.into),
        offset_(offset) {}

  void feed(std::string_view chunk) {
    // A slice is checked and then split while it is still in the cache.
    for (; chunk.size() > slice_size; chunk.remove_prefix(slice_size))
      feed_slice(chunk.substr(0, slice_size));
    feed_slice(chunk);
  }

  LineSink& finish() {
    if (!partial_.empty()) end_partial_line(false);
    return sink_;
  }

  /// The oldest that has not been taken.
  std::optional<Error> take_fault() noexcept {
    if (faults_taken_ < faults_.size()) return faults_[faults_taken_++].error();
    faults_.clear();
    faults_taken_ = 0;
    return std::nullopt;
  }

  /// The number of the line being read, from 1. Skipped lines count.
  std::uint64_t line_number() const noexcept { return line_number_; }
  std::uint64_t size() const noexcept { return sink_.taken(); }
  std::size_t memory_usage() const noexcept { return sink_.memory_usage() + partial_.memory_usage(); }

 private:
  static constexpr std::size_t slice_size = 8192;
  using Outcome = LineCleaner::Outcome;

  struct Fault {
    /// `kept` for invalid UTF-8.
    Outcome outcome;
    std::uint64_t line;
    std::uint64_t offset;

    Error error() const noexcept {
      if (outcome == Outcome::kept) return {ErrorCode::invalid_utf8, "invalid UTF-8", offset, line};
      return {ErrorCode::invalid_line,
              outcome == Outcome::no_field ? "has too few fields for the field option; check the separator, "
                                             "or leave such lines out with onInvalid"
                                           : "has a quoted field, which the separator option cannot split; "
                                             "use a CSV parser with fromAsync",
              std::nullopt, line};
    }
  };

  void feed_slice(std::string_view slice) {
    if (slice.empty()) return;
    std::array<std::uint16_t, slice_size + detail::break_slack> breaks;
    const std::size_t count = detail::with_widest_lanes([&](auto lanes) {
      return detail::find_breaks(lanes, slice, breaks.data(), options_.delimiter.value_or('\n'),
                                 options_.delimiter.value_or('\r'));
    });
    std::size_t start = 0;
    if (count != 0 && !partial_.empty()) {
      extend_partial_line(slice, 0, breaks[0]);
      end_partial_line(true);
      start = breaks[0] + 1U;
    }
    const std::span<const std::uint16_t> ends = std::span(breaks.data(), count).subspan(start == 0 ? 0 : 1);
    if (!ends.empty()) {
      add_whole_lines(slice, start, ends);
      start = ends.back() + 1U;
    }
    extend_partial_line(slice, start, slice.size());
    after_cr_ = slice.back() == '\r';
    offset_ += slice.size();
  }

  void add_whole_lines(std::string_view slice, std::size_t start, std::span<const std::uint16_t> ends) {
    const std::string_view text = slice.substr(start, ends.back() - start);
    const bool is_ordinary = utf8::find_invalid(text) == utf8::npos && line_number_ > options_.skip_lines &&
                             !(options_.refuses_misreads && text.find('\0') != std::string_view::npos);
    const bool cleans = cleaner_.has_steps();
    // ASCII is lowered a slice at a time. Its entries then stand at the same places in the copy.
    const bool lowers_each = options_.lower_case && !utf8::is_ascii(text);
    std::array<char, 2 * slice_size> lowered;
    char* lowered_end = lowered.data();
    const char* source = slice.data();
    if (options_.lower_case && !lowers_each) {
      ascii::map_words(slice.data(), lowered.data(), slice.size(), ascii::to_lower);
      source = lowered.data();
    }
    std::array<Cell, 256> cells;
    std::size_t held = 0;
    const auto flush = [&] { sink_.take({cells.data(), std::exchange(held, 0)}); };
    for (const std::size_t end : ends) {
      std::string_view line(slice.data() + start, end - start);
      const std::size_t at = std::exchange(start, end + 1);
      if (line.empty() && ends_crlf(slice, at)) continue;
      if (!is_ordinary) [[unlikely]] {
        add_line(line, offset_ + at, true);
        continue;
      }
      const bool is_kept = (!cleans && !line.empty()) || narrow(line);
      ++line_number_;
      if (!is_kept) continue;
      const auto place = static_cast<std::size_t>(line.data() - slice.data());
      if (lowers_each) {
        const char* entry = std::exchange(lowered_end, options_.lower_case->write(line, lowered_end));
        cells[held++] = Cell::borrowed({entry, static_cast<std::size_t>(lowered_end - entry)});
      } else if (line.size() < Cell::width && slice.size() - place >= Cell::width) {
        cells[held++] = Cell::inlined_from_window(source + place, line.size());
      } else {
        cells[held++] = Cell::borrowed({source + place, line.size()});
      }
      if (held == cells.size()) flush();
    }
    flush();
  }

  bool ends_crlf(std::string_view slice, std::size_t at) const noexcept {
    return !options_.delimiter && slice[at] == '\n' && (at == 0 ? after_cr_ : slice[at - 1] == '\r');
  }

  /// Narrows a valid line to its entry. False if it has none.
  bool narrow(std::string_view& line) {
    const Outcome outcome = cleaner_.clean(line);
    if (outcome == Outcome::kept) return !line.empty() || !options_.skip_empty;
    if (outcome != Outcome::left_out) report({outcome, line_number_, 0});
    return false;
  }

  void report(const Fault& fault) {
    if (!options_.keeps_faults) throw fault.error();
    faults_.push_back(fault);
  }

  void extend_partial_line(std::string_view slice, std::size_t start, std::size_t end) {
    if (partial_.empty()) partial_offset_ = offset_ + start;
    checked_size(std::uint64_t{partial_.size()} + (end - start));
    const bool was_short = partial_.size() <= MisreadCheck::sample_size;
    partial_.append(slice.substr(start, end - start));
    if (options_.refuses_misreads && was_short && partial_.size() > MisreadCheck::sample_size)
      MisreadCheck(misreads_).check({partial_.data(), partial_.size()}, line_number_, true);
  }

  void end_partial_line(bool is_ended) {
    add_line({partial_.data(), partial_.size()}, partial_offset_, is_ended);
    partial_.clear();
  }

  /// The general way, for one line at a time.
  void add_line(std::string_view line, std::uint64_t offset, bool is_ended) {
    if (options_.refuses_misreads) misreads_.check(line, line_number_, is_ended);
    if (line_number_ > options_.skip_lines) {
      const std::size_t invalid = utf8::find_invalid(line);
      if (invalid == utf8::npos) {
        add_valid_line(line);
      } else if (options_.lossy) {
        add_valid_line(String::from_utf8_lossy(line).view());
      } else {
        report({Outcome::kept, line_number_, offset + invalid});
      }
    }
    ++line_number_;
  }

  void add_valid_line(std::string_view line) {
    if (!narrow(line)) return;
    Buffer<char> lowered;
    if (options_.lower_case && !line.empty()) {
      lowered.resize_exactly(checked_size(LowerCase::room_for(line.size())));
      line = {lowered.data(),
              static_cast<std::size_t>(options_.lower_case->write(line, lowered.data()) - lowered.data())};
    }
    const Cell entry = Cell::borrowed(line);
    sink_.take({&entry, 1});
  }

  LineOptions options_;
  LineCleaner cleaner_;
  MisreadCheck misreads_;
  LineSink sink_;
  Buffer<Fault> faults_;
  std::size_t faults_taken_ = 0;
  /// The start of a line whose end has not arrived. It holds no line break.
  Buffer<char> partial_;
  std::uint64_t partial_offset_ = 0;
  std::uint64_t offset_;
  std::uint64_t line_number_ = 1;
  bool after_cr_ = false;
};

}  // namespace strcell

// Reads lines on many threads, with the result that one thread would get.
//
// Input is taken in *batches* that fit in the cache, and a batch is cut into *pieces* at line endings.
// Threads fill the pieces, and then parse them, each on the guess that it starts a record and has no line to
// skip. One thread then goes through them in order. It has the few wrong guesses parsed again, and gives each
// line its number and each fault its turn. Last, the threads store the entries. What follows the last whole
// line is carried over to the next batch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "line_parser.hpp"
#include "misreads.hpp"
#include "utf8_evidence.hpp"

namespace strcell {

/// Takes UTF-8 that is cut anywhere. The last line needs no ending. After an exception it can only be asked
/// what it had found until then.
class LineReader {
 public:
  /// How far it had come with the lines that end before some offset.
  struct Progress {
    std::uint64_t entries = 0;
    /// The number of the next line, from 1. Skipped lines count.
    std::uint64_t line = 1;
  };

  static constexpr std::size_t pieces_per_thread = 16;

  /// `offset` is the size of the byte-order mark that the input had. A NUL-separated list has none.
  explicit LineReader(LineOptions options = {}, std::uint64_t offset = 0, std::size_t piece_size = 32 << 10)
      : options_(std::move(options)),
        cleaner_(options_.cleaning),
        endings_(options_.delimiter),
        misreads_(offset == 0),
        sink_(options_.into),
        piece_size_(piece_size),
        text_offset_(offset) {}

  /// That of the next byte to be read.
  std::uint64_t offset() const noexcept { return text_offset_ + text_.size(); }
  /// Says where the input is likely to end, so that a set can be sized for it.
  void expect_end(std::uint64_t end) noexcept { expected_end_ = end; }

  /// Asks for the progress at each of these rising offsets, which lie ahead, in place of any before.
  void watch(Buffer<std::uint64_t> offsets) noexcept {
    watched_ = std::move(offsets);
    reached_.clear();
  }
  std::span<const Progress> reached() const noexcept { return {reached_.data(), reached_.size()}; }
  bool has_reached_all() const noexcept { return !watched_.empty() && reached_.size() == watched_.size(); }
  Progress progress() const noexcept { return progress_; }

  /// Reads one batch, of at most `size` bytes, and gives its size. On any thread, `fill(offset, to)` writes
  /// the input from that offset on, and gives how many bytes it had. The batch ends with the first that is
  /// short.
  template <class Fill>
  std::size_t read_batch(std::uint64_t size, const Fill& fill, detail::Workers workers) {
    const std::size_t carried = text_.size();
    plan_cuts(size, workers.threads);
    text_.extend(cuts_.end()[-1] - carried + Cell::width);
    Buffer<std::size_t> filled(cuts_.size() - 1);
    detail::for_each_task(workers, filled.size(), [&](std::size_t piece, unsigned) {
      filled[piece] =
          fill(text_offset_ + cuts_[piece], std::span(&text_[cuts_[piece]], cuts_[piece + 1] - cuts_[piece]));
    });
    for (std::size_t piece = 0; piece + 1 < cuts_.size(); ++piece) {
      if (cuts_[piece] + filled[piece] == cuts_[piece + 1]) continue;
      cuts_[piece + 1] = cuts_[piece] + filled[piece];
      cuts_.truncate(piece + 2);
    }
    const std::size_t taken = cuts_.end()[-1] - carried;
    end_text_at(carried + taken);
    if (taken != 0) take_lines(false, workers);
    return taken;
  }

  void feed(std::string_view bytes, detail::Workers workers = 1) {
    detail::Team team(workers);
    const std::uint64_t start = offset();
    const auto copy = [&](std::uint64_t at, std::span<char> to) {
      return bytes.copy(to.data(), to.size(), static_cast<std::size_t>(at - start));
    };
    while (offset() - start < bytes.size()) read_batch(bytes.size() - (offset() - start), copy, workers);
  }

  /// Takes the last lines.
  void end_input(detail::Workers workers = 1) {
    if (text_.empty()) return;
    plan_cuts(0, 1);
    cuts_.push_back(text_.size());
    text_.extend(Cell::width);
    end_text_at(cuts_[0]);
    expected_end_ = offset();
    take_lines(true, workers);
  }

  /// Frees all else.
  LineSink release_sink() {
    pieces_.clear();
    text_ = Buffer<char>();
    return std::exchange(sink_, LineSink({}));
  }

  /// The oldest that has not been taken, if it is before this line.
  std::optional<Error> take_fault(std::uint64_t before_line = UINT64_MAX) noexcept {
    if (faults_taken_ == faults_.size() || faults_[faults_taken_].line >= before_line) return std::nullopt;
    const Error error = faults_[faults_taken_++].error();
    if (faults_taken_ == faults_.size()) faults_.truncate(faults_taken_ = 0);
    return error;
  }

  std::size_t waiting_faults() const noexcept { return faults_.size() - faults_taken_; }
  bool seems_utf8() const noexcept { return evidence_.seems_utf8(); }
  std::size_t memory_usage() const noexcept { return sink_.memory_usage() + text_.memory_usage(); }

 private:
  std::string_view text() const noexcept { return {text_.data(), text_.size()}; }

  /// Leaves in `cuts_` where in the text each piece's new bytes start, and where the last ones end.
  void plan_cuts(std::uint64_t size, unsigned threads) {
    cuts_.clear();
    cuts_.push_back(text_.size());
    const std::uint64_t end = offset() + size;
    std::size_t watched = reached_.size();
    for (std::uint64_t at = offset(); at < end && cuts_.size() <= pieces_per_thread * threads;) {
      while (watched < watched_.size() && watched_[watched] <= at) ++watched;
      at = std::min({at + piece_size_, end, watched < watched_.size() ? watched_[watched] : end});
      cuts_.push_back(static_cast<std::size_t>(at - text_offset_));
    }
  }

  /// The parser may read a cell's width past the end.
  void end_text_at(std::size_t size) noexcept {
    std::fill_n(&text_[size], Cell::width, '\0');
    text_.truncate(size);
  }

  void take_lines(bool is_last, detail::Workers workers) {
    const LineText whole = cut_pieces(is_last);
    const std::span<LinePiece> pieces(pieces_.data(), cuts_.size() - 1);
    sink_.begin_batch(pieces.size(), workers.threads);
    detail::for_each_task(workers, pieces.size(), [&](std::size_t piece, unsigned) { parse(piece, whole); });
    std::size_t next = pieces[0].begin;
    bool is_waiting = false;
    for (std::size_t number = 0; number < pieces.size(); ++number) {
      LinePiece& piece = pieces[number];
      const std::uint64_t skip = options_.skip_lines - std::min(options_.skip_lines, progress_.line - 1);
      if (is_waiting) piece.limit = next;
      if (piece.begin != next || piece.skip != skip || is_waiting) {
        piece.begin = next;
        piece.skip = skip;
        parse(number, whole);
      }
      accept(piece, whole);
      is_waiting = is_waiting || piece.is_unfinished();
      next = piece.end;
      while (reached_.size() < watched_.size() &&
             watched_[reached_.size()] <= text_offset_ + cuts_[number + 1])
        reached_.push_back(progress_);
    }
    sink_.add_batch(entries_to_come(), workers);
    carry_from(next);
  }

  /// Gives each piece the lines that end within its new bytes.
  LineText cut_pieces(bool is_last) {
    if (pieces_.size() < cuts_.size() - 1) pieces_.resize(cuts_.size() - 1);
    std::size_t limit = !text_.empty() && endings_.joins(last_taken_, text_[0]) ? 1 : 0;
    for (std::size_t number = 0; number + 1 < cuts_.size(); ++number) {
      LinePiece& piece = pieces_[number];
      piece.begin = limit;
      const std::optional<std::size_t> last = endings_.last(text(), cuts_[number], cuts_[number + 1]);
      piece.limit = limit = is_last ? text_.size() : last ? endings_.past(text(), *last) : limit;
      piece.skip = number == 0 ? options_.skip_lines - std::min(options_.skip_lines, progress_.line - 1) : 0;
    }
    return {text().substr(0, limit), is_last};
  }

  void parse(std::size_t number, LineText whole) {
    LinePiece& piece = pieces_[number];
    LineParser(options_, cleaner_, whole, piece).run();
    sink_.prepare(number, {piece.entries.data(), piece.entries.size()});
  }

  void accept(const LinePiece& piece, LineText whole) {
    const LineFault* fault = piece.faults.begin();
    const auto report_before = [&](std::uint64_t line) {
      for (; fault != piece.faults.end() && fault->line < line; ++fault) {
        const LineFault placed{fault->kind, progress_.line + fault->line, text_offset_ + fault->offset};
        if (!options_.keeps_faults) {
          evidence_.note(text().substr(piece.begin));
          throw placed.error();
        }
        faults_.push_back(placed);
      }
    };
    for (const auto& [line, number] : piece.suspects) {
      report_before(number);
      refuse_long_misread(line, progress_.line + number);
      const bool is_ended = line.data() + line.size() != whole.bytes.data() + whole.bytes.size();
      misreads_.check(line, progress_.line + number, is_ended);
    }
    report_before(UINT64_MAX);
    if (!piece.is_ascii) evidence_.note(text().substr(piece.begin, piece.end - piece.begin));
    progress_.line += piece.lines;
    progress_.entries += piece.entries.size();
  }

  /// A long line is judged by its start alone, so that it can be refused before it ends.
  void refuse_long_misread(std::string_view line, std::uint64_t number) const {
    if (options_.refuses_misreads && line.size() > MisreadCheck::sample_size)
      MisreadCheck(misreads_).check(line, number, true);
  }

  double entries_to_come() const noexcept {
    if (expected_end_ < offset()) return std::numeric_limits<double>::infinity();
    return static_cast<double>(progress_.entries) * static_cast<double>(expected_end_ - offset()) /
           static_cast<double>(offset());
  }

  void carry_from(std::size_t start) {
    const std::string_view rest = text().substr(start);
    checked_size(rest.size());
    const bool was_long = start == 0 && cuts_[0] > MisreadCheck::sample_size;
    const std::string_view sample = rest.substr(0, was_long ? 0 : MisreadCheck::sample_size + 1);
    refuse_long_misread(sample.substr(0, endings_.next(sample, 0)), progress_.line);
    last_taken_ = rest.empty() ? text_.end()[-1] : '\0';
    if (start != 0) detail::move_bytes(text_.data(), rest.data(), rest.size());
    text_.truncate(rest.size());
    text_offset_ += start;
  }

  LineOptions options_;
  LineCleaner cleaner_;
  LineEndings endings_;
  MisreadCheck misreads_;
  Utf8Evidence evidence_;
  LineSink sink_;
  std::size_t piece_size_;
  /// What was carried over, and during a batch its new bytes. It starts where a line does, or within a CRLF.
  Buffer<char> text_;
  std::uint64_t text_offset_;
  /// The byte before the text, if nothing was carried over.
  char last_taken_ = '\0';
  std::uint64_t expected_end_ = 0;
  Buffer<std::size_t> cuts_;
  std::vector<LinePiece> pieces_;
  Progress progress_;
  Buffer<std::uint64_t> watched_;
  Buffer<Progress> reached_;
  Buffer<LineFault> faults_;
  std::size_t faults_taken_ = 0;
};

}  // namespace strcell

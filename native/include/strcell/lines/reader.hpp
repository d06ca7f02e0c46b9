// Reads lines on many threads, with the result that one thread would get.
//
// Input is taken in *batches* that fit in the cache, and a batch is cut into *pieces* at line endings.
// Threads fill the pieces, and then parse them, each on the guess that it starts a record and has no line to
// skip. One thread then goes through them in order. It has the few wrong guesses parsed again, and gives each
// line its number and each fault its turn. Last, the threads store the entries. What follows the last whole
// line is carried over to the next batch.
//
// A *record* is a line, or a row of a table, whose quoted fields may hold line endings.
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
#include "row_parser.hpp"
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

  /// What suggests that the options do not fit the input.
  struct Signs {
    /// Whether any key was more than empty.
    bool has_key = false;
    bool has_separator = false;
    bool ends_with_totals = false;
    Oddities oddities;
  };

  static constexpr std::size_t pieces_per_thread = 16;

  /// The sink must outlive it, and may have had other readers before. `offset` is the size of the byte-order
  /// mark that the input had. A NUL-separated list has none.
  LineReader(LineOptions options, LineSink& sink, std::uint64_t offset = 0, std::size_t piece_size = 32 << 10)
      : options_(fitting(std::move(options), sink)),
        cleaner_(options_),
        head_(options_),
        endings_(options_.delimiter),
        misreads_(offset == 0),
        sink_(sink),
        piece_size_(piece_size),
        text_offset_(offset) {}
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  /// That of the next byte to be read.
  std::uint64_t offset() const noexcept { return text_offset_ + text_.size(); }
  /// Says where the input is likely to end, so that a set can be sized for it.
  void expect_end(std::uint64_t end) noexcept { expected_end_ = end; }
  /// Says that the sink will get more from another reader.
  void expect_sequel() noexcept { has_sequel_ = true; }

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

  /// The oldest that has not been taken, if it is before this line.
  std::optional<Error> take_fault(std::uint64_t before_line = UINT64_MAX) noexcept {
    if (faults_taken_ == faults_.size() || faults_[faults_taken_].line >= before_line) return std::nullopt;
    const Error error = faults_[faults_taken_++].error();
    if (faults_taken_ == faults_.size()) faults_.truncate(faults_taken_ = 0);
    return error;
  }

  std::size_t waiting_faults() const noexcept { return faults_.size() - faults_taken_; }
  bool seems_utf8() const noexcept { return evidence_.seems_utf8(); }
  Signs signs() const noexcept { return signs_; }
  /// That of a table is empty until its first row has been read.
  std::string_view separator() const noexcept {
    return options_.is_table() ? head_.layout().separator : options_.separator.view();
  }
  std::size_t memory_usage() const noexcept { return text_.memory_usage(); }

 private:
  static LineOptions fitting(LineOptions options, const LineSink& sink) {
    const auto is_number = [](const LineColumn& column) { return column.type >= LineColumn::Type::number; };
    const std::vector<LineColumn>& columns = options.columns;
    if (columns.empty() || is_number(columns[0]) ||
        std::any_of(columns.begin(), columns.end() - 1, is_number) ||
        LineEntries::Shape(columns) != sink.shape() ||
        (options.format == LineFormat::hosts && columns.size() > 1)) {
      throw Error(ErrorCode::out_of_range, "the columns do not fit the collection");
    }
    options.max_line_size = std::min(options.max_line_size, Cell::max_size);
    return options;
  }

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
    if (!is_last && text_.size() < retry_size_) return note_reached(offset());
    const LineText whole = cut_pieces(is_last);
    std::size_t next = pieces_[0].begin;
    if (options_.is_table() && !head_.is_read()) next = read_head(whole);
    if (!options_.is_table() || head_.is_read()) next = take_records(whole, next, workers);
    note_reached(offset());
    // A record is parsed from its start each time, so one that goes on and on is tried at doubling sizes.
    const std::uint64_t left = text_.size() - next;
    retry_size_ =
        next < whole.bytes.size() ? std::min(2 * left, std::uint64_t{options_.max_line_size} + 1) : 0;
    carry_from(next);
  }

  /// Gives where the rows start, or where to go on.
  std::size_t read_head(LineText whole) {
    TableHead::Place place{pieces_[0].begin, progress_.line, text_offset_};
    try {
      head_.read(whole, place);
    } catch (const Error&) {
      signs_.has_separator = head_.has_split_header();
      throw;
    }
    signs_.has_separator = head_.has_split_header();
    progress_.line = place.line;
    return place.at;
  }

  /// From `next` on. Gives where the first that is unfinished starts.
  std::size_t take_records(LineText whole, std::size_t next, detail::Workers workers) {
    const std::span<LinePiece> pieces(pieces_.data(), cuts_.size() - 1);
    sink_.begin_batch(pieces.size(), workers.threads);
    detail::for_each_task(workers, pieces.size(), [&](std::size_t number, unsigned) {
      options_.is_table() ? guess_rows(number, next, whole) : parse(number, whole);
    });
    bool is_waiting = false;
    for (std::size_t number = 0; number < pieces.size(); ++number) {
      LinePiece& piece = pieces[number];
      if (is_waiting) piece.limit = next;
      if (piece.begin != next || piece.skip != lines_to_skip() || is_waiting ||
          (options_.is_table() && piece.is_unfinished())) {
        piece.begin = next;
        piece.skip = lines_to_skip();
        parse(number, whole);
      }
      accept(piece, whole);
      is_waiting = is_waiting || piece.is_unfinished();
      next = piece.end;
      note_reached(text_offset_ + cuts_[number + 1]);
    }
    sink_.add_batch(entries_to_come(), workers);
    return next;
  }

  /// A wrong guess may take any text for a quoted field, so it sees no further than the next piece.
  void guess_rows(std::size_t number, std::size_t first_row, LineText whole) {
    const std::size_t sight = pieces_[std::min(number + 1, cuts_.size() - 2)].limit;
    const LineText near{whole.bytes.substr(0, sight), whole.is_last && sight == whole.bytes.size()};
    LinePiece& piece = pieces_[number];
    piece.skip = 0;
    piece.begin = piece.begin <= first_row
                      ? first_row
                      : RowScanner(options_, separator(), near).likely_start(piece.begin, piece.limit);
    parse(number, near);
  }

  std::uint64_t lines_to_skip() const noexcept {
    return options_.skip_lines - std::min(options_.skip_lines, progress_.line - 1);
  }

  void note_reached(std::uint64_t offset) {
    while (reached_.size() < watched_.size() && watched_[reached_.size()] <= offset)
      reached_.push_back(progress_);
  }

  void look_for_separator(std::string_view lines) noexcept {
    signs_.has_separator = signs_.has_separator || lines.find(separator()) != std::string_view::npos;
  }

  /// Gives each piece the lines that end within its new bytes.
  LineText cut_pieces(bool is_last) {
    if (pieces_.size() < cuts_.size() - 1) pieces_.resize(cuts_.size() - 1);
    std::size_t limit = !text_.empty() && endings_.joins(last_taken_, text_[0]) ? 1 : 0;
    for (std::size_t number = 0; number + 1 < cuts_.size(); ++number) {
      LinePiece& piece = pieces_[number];
      piece.begin = limit;
      const std::size_t unsearched = number == 0 && retry_size_ != 0 ? 0 : cuts_[number];
      const std::optional<std::size_t> last = endings_.last(text(), unsearched, cuts_[number + 1]);
      piece.limit = limit = is_last ? text_.size() : last ? endings_.past(text(), *last) : limit;
      piece.skip = number == 0 ? lines_to_skip() : 0;
    }
    return {text().substr(0, limit), is_last};
  }

  void parse(std::size_t number, LineText whole) {
    LinePiece& piece = pieces_[number];
    options_.is_table() ? RowParser(options_, head_.layout(), whole, piece).run()
                        : LineParser(options_, cleaner_, whole, piece).run();
    sink_.prepare(number, piece.entries);
  }

  void accept(const LinePiece& piece, LineText whole) {
    const std::string_view own = text().substr(piece.begin, piece.end - piece.begin);
    look_for_separator(own);
    const Buffer<Cell>& keys = piece.entries.keys;
    signs_.has_key = signs_.has_key ||
                     std::any_of(keys.begin(), keys.end(), [](const Cell& key) { return key.size() != 0; });
    signs_.oddities.add(piece.oddities);
    if (!piece.last_row.empty()) signs_.ends_with_totals = is_row_of_totals(piece.last_row, separator());
    const LineFault* fault = piece.faults.begin();
    const auto report_before = [&](std::uint64_t line) {
      for (; fault != piece.faults.end() && fault->line < line; ++fault) {
        LineFault placed = *fault;
        placed.line += progress_.line;
        if (placed.kind == LineFault::Kind::not_utf8) placed.offset += text_offset_;
        if (!options_.keeps_faults || placed.is_fatal()) {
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
    if (!piece.is_ascii) evidence_.note(own);
    progress_.line += piece.lines;
    progress_.entries += piece.entries.keys.size();
  }

  /// A long line is judged by its start alone, so that it can be refused before it ends.
  void refuse_long_misread(std::string_view line, std::uint64_t number) const {
    if (options_.refuses_misreads && line.size() > MisreadCheck::sample_size)
      MisreadCheck(misreads_).check(line, number, true);
  }

  double entries_to_come() const noexcept {
    if (has_sequel_ || expected_end_ < offset()) return std::numeric_limits<double>::infinity();
    return static_cast<double>(progress_.entries) * static_cast<double>(expected_end_ - offset()) /
           static_cast<double>(offset());
  }

  /// `rest` is one record of a table, or some lines that wait for a quote to close.
  void refuse_long_record(std::string_view rest) const {
    const std::size_t most = options_.max_line_size;
    if (options_.is_table()) throw LineFault(LineFault::Kind::row_too_long, progress_.line, most).error();
    if (const std::optional<std::size_t> start = endings_.first_longer(rest, most))
      throw LineFault(LineFault::Kind::too_long, progress_.line + endings_.count(rest.substr(0, *start)),
                      most)
          .error();
  }

  void carry_from(std::size_t start) {
    const std::string_view rest = text().substr(start);
    if (rest.size() > options_.max_line_size) refuse_long_record(rest);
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
  TableHead head_;
  LineEndings endings_;
  MisreadCheck misreads_;
  Utf8Evidence evidence_;
  Signs signs_;
  LineSink& sink_;
  std::size_t piece_size_;
  /// What was carried over, and during a batch its new bytes. It starts where a line does, or within a CRLF.
  Buffer<char> text_;
  std::uint64_t text_offset_;
  /// The byte before the text, if nothing was carried over.
  char last_taken_ = '\0';
  /// While a record is unfinished, the size that the text must reach before it is parsed again. Otherwise 0.
  std::uint64_t retry_size_ = 0;
  std::uint64_t expected_end_ = 0;
  bool has_sequel_ = false;
  Buffer<std::size_t> cuts_;
  std::vector<LinePiece> pieces_;
  Progress progress_;
  Buffer<std::uint64_t> watched_;
  Buffer<Progress> reached_;
  Buffer<LineFault> faults_;
  std::size_t faults_taken_ = 0;
};

}  // namespace strcell

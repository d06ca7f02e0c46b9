// Reads lines on many threads, with the result that one thread would get.
//
// Input is taken in *batches* that fit in the cache, and a batch is cut into *pieces* at line endings.
// Threads fill the pieces, and then parse them, each on the guess that it starts a record, has no line to
// skip, and follows no new precedent. One thread then goes through them in order. It has the few wrong
// guesses parsed again, and gives each line its number and each fault its turn. Last, the threads store the
// entries. What follows the last whole line is carried over to the next batch.
//
// A *record* is a line, or a row of a table, whose quoted fields may hold line endings.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "line_parser.hpp"
#include "row_parser.hpp"
#include "table_foot.hpp"
#include "table_head.hpp"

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
  /// After a value such as `1.400`, the records that start within so many bytes may tell its decimal mark.
  static constexpr std::size_t decimal_reach = 256 << 10;

  /// The sink must outlive it, and may have had other readers before. `offset` is the size of the byte-order
  /// mark that the input had.
  LineReader(LineOptions options, LineSink& sink, std::uint64_t offset = 0, std::size_t piece_size = 32 << 10)
      : options_(fitting(std::move(options), sink)),
        cleaner_(options_),
        log_(options_),
        head_(options_),
        totals_(options_),
        endings_(options_.delimiter),
        sink_(sink),
        piece_size_(piece_size),
        text_offset_(offset),
        first_offset_(offset),
        precedents_{.decimal = options_.decimal} {}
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
    text_.extend(cuts_.end()[-1] - carried + masks::block_size);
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

  /// Takes the last lines, and refuses what only all of the input can show to be wrong.
  void end_input(detail::Workers workers = 1) {
    // DOS ended a text file with this byte.
    if (text().ends_with('\x1A') && !options_.delimiter) text_.pop_back();
    if (!text_.empty()) {
      plan_cuts(0, 1);
      cuts_.push_back(text_.size());
      text_.extend(masks::block_size);
      end_text_at(cuts_[0]);
      expected_end_ = offset();
      take_lines(true, workers);
      // What is left are the last rows that were skipped.
      refuse_nul(text(), 0);
    }
    totals_.refuse_totals();
    if (lacks_separator_ && has_key()) {
      throw Misfit(std::nullopt,
                   "no line has the separator " + shown(separator()) +
                       "; to keep whole lines, leave out the field option" + separator_hint(first_key_),
                   "separator");
    }
    if (!has_sequel_) sink_.census().refuse_unseen(options_);
  }

  /// The oldest that has not been taken, if it is before this line.
  std::optional<Error> take_fault(std::uint64_t before_line = UINT64_MAX) {
    if (faults_taken_ == faults_.size() || faults_[faults_taken_].line >= before_line) return std::nullopt;
    const Error error = faults_[faults_taken_++].error();
    if (faults_taken_ == faults_.size()) faults_.truncate(faults_taken_ = 0);
    return error;
  }

  std::size_t waiting_faults() const noexcept { return faults_.size() - faults_taken_; }
  /// Whether any key was more than empty.
  bool has_key() const noexcept { return !first_key_.empty(); }
  std::size_t memory_usage() const noexcept { return text_.memory_usage(); }

 private:
  static LineOptions fitting(LineOptions options, const LineSink& sink) {
    std::vector<LineColumn>& columns = options.columns;
    const std::size_t kept = options.kept_columns();
    bool fits = kept != 0 && !columns[0].is_number() && LineEntries::Shape(options) == sink.shape();
    for (std::size_t i = 0; i < columns.size(); ++i) {
      fits = fits && columns[i].is_kept() == (i < kept) && (!columns[i].is_number() || i + 1 == kept);
      std::sort(columns[i].values.begin(), columns[i].values.end());
    }
    if (!fits || (options.format == LineFormat::hosts && columns.size() > 1))
      throw Error(ErrorCode::out_of_range, "the columns do not fit the collection");
    options.max_line_size = std::min(options.max_line_size, Cell::max_size);
    if (options.format == LineFormat::hosts) {
      options.is_binary = false;
      options.lower_case = options.name_case;
    }
    return options;
  }

  std::string_view text() const noexcept { return {text_.data(), text_.size()}; }

  std::string_view separator() const noexcept {
    return options_.is_table() ? head_.layout().dialect.separator : options_.separator.view();
  }

  RowScanner row_scanner(LineText text) const noexcept { return {options_, head_.layout().dialect, text}; }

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

  /// The parsers may read a block past the end.
  void end_text_at(std::size_t size) noexcept {
    std::fill_n(&text_[size], masks::block_size, '\0');
    text_.truncate(size);
  }

  void take_lines(bool is_last, detail::Workers workers) {
    if (!is_last && text_.size() < retry_size_) return note_reached(offset());
    const LineText whole = cut_pieces(is_last);
    std::size_t next = pieces_[0].begin;
    if (options_.is_table() && !head_.is_read()) next = read_head(whole);
    if (!options_.is_table() || head_.is_read()) next = take_records(whole, next, workers);
    note_reached(offset());
    // A record is parsed from its start each time, so one that goes on and on is tried at doubling sizes, and
    // as soon as it is past a limit.
    const std::uint64_t left = text_.size() - next;
    retry_size_ = next < whole.bytes.size() ? 2 * left : 0;
    for (const std::uint64_t limit : {options_.max_line_size, options_.quote_reach + piece_size_}) {
      if (left <= limit) retry_size_ = std::min(retry_size_, limit + 1);
    }
    carry_from(next);
  }

  /// Gives where the rows start, or where to go on.
  std::size_t read_head(LineText whole) {
    TableHead::Place place{pieces_[0].begin, progress_.line};
    head_.read(whole, text_offset_, place);
    progress_.line = place.line;
    if (head_.layout().header.empty()) unnamed_first_row_ = place.line;
    if (!head_.layout().header.empty()) precedents_.narrowest = head_.layout().most_fields;
    return place.at;
  }

  /// From `next` on. Gives where the first that is left for later starts.
  std::size_t take_records(LineText whole, std::size_t next, detail::Workers workers) {
    const std::span<LinePiece> pieces(pieces_.data(), cuts_.size() - 1);
    if (const std::uint64_t count = options_.skip_last_rows.value_or(0); count != 0 && options_.is_table()) {
      const std::size_t stop = start_of_last_rows(options_, head_.layout().dialect, whole, next, count);
      for (LinePiece& piece : pieces) piece.limit = std::min(piece.limit, stop);
    }
    sink_.begin_batch(pieces.size(), workers.threads);
    detail::for_each_task(workers, pieces.size(), [&](std::size_t number, unsigned) {
      parse(pieces[number], options_.is_table() ? guess_rows(number, next, whole) : whole);
      sink_.prepare(number, pieces[number].entries);
    });
    bool is_waiting = false;
    for (std::size_t number = 0; number < pieces.size(); ++number) {
      LinePiece& piece = pieces[number];
      const auto parse_again = [&] {
        piece.begin = next;
        piece.skip = lines_to_skip();
        parse(piece, whole);
        sink_.prepare(number, piece.entries);
      };
      if (is_waiting) piece.limit = next;
      if (is_waiting || is_wrong_guess(piece, next)) parse_again();
      if (piece.doubt) {
        is_waiting = !settle_decimal(piece, whole);
        if (is_waiting) piece.limit = piece.doubt->at;
        parse_again();
      }
      accept(piece, whole);
      is_waiting = is_waiting || piece.is_unfinished();
      next = piece.end;
      note_reached(text_offset_ + cuts_[number + 1]);
    }
    sink_.add_batch(entries_to_come(), workers);
    return next;
  }

  /// Guesses where a piece's first row starts. A wrong guess may take any text for a quoted field, so it
  /// gives a text that goes no further than the next piece.
  LineText guess_rows(std::size_t number, std::size_t first_row, LineText whole) {
    const std::size_t sight = std::max(pieces_[std::min(number + 1, cuts_.size() - 2)].limit, first_row);
    const LineText near{whole.bytes.substr(0, sight), whole.is_last && sight == whole.bytes.size(),
                        whole.is_first};
    LinePiece& piece = pieces_[number];
    piece.skip = 0;
    piece.begin =
        piece.begin <= first_row ? first_row : row_scanner(near).likely_start(piece.begin, piece.limit);
    return near;
  }

  bool is_wrong_guess(const LinePiece& piece, std::size_t begin) const noexcept {
    return piece.begin != begin || piece.skip != lines_to_skip() ||
           (options_.is_table() && piece.is_unfinished()) ||
           (piece.has_used_precedents && piece.assumed != precedents_);
  }

  /// Looks ahead from a piece's doubt for a value that fits only one mark. False if that takes more text.
  bool settle_decimal(const LinePiece& piece, LineText whole) {
    const LinePiece::Doubt doubt = piece.doubt.value_or(LinePiece::Doubt{});
    const bool is_in_sight = whole.bytes.size() - doubt.at > decimal_reach;
    LinePiece ahead;
    ahead.begin = doubt.at;
    ahead.limit = is_in_sight
                      ? endings_.past(whole.bytes, endings_.next(whole.bytes, doubt.at + decimal_reach))
                      : whole.bytes.size();
    parse(ahead, whole);
    precedents_.decimal = ahead.precedents.decimal;
    if (precedents_.decimal != DecimalMark::unknown) return true;
    if (!ahead.is_halted && (ahead.is_unfinished() || !(is_in_sight || whole.is_last))) return false;
    // Where a comma is the decimal mark, spreadsheets part the fields with something else.
    const bool may_be_comma =
        options_.is_table() ? separator() != "," : separator() == ";" || separator() == "\t";
    if (!may_be_comma && !ahead.doubts_comma) {
      precedents_.decimal = DecimalMark::point;
      return true;
    }
    report_faults(piece, doubt.line);
    throw Misfit(progress_.line + doubt.line,
                 "has " + shown(doubt.text) +
                     " as its value, and no value near it shows whether that mark starts a fraction or parts "
                     "thousands; set the decimal option to \".\" or \",\"",
                 "decimal");
  }

  std::uint64_t lines_to_skip() const noexcept {
    return options_.skip_lines - std::min(options_.skip_lines, progress_.line - 1);
  }

  void note_reached(std::uint64_t offset) {
    while (reached_.size() < watched_.size() && watched_[reached_.size()] <= offset)
      reached_.push_back(progress_);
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
    return {text().substr(0, limit), is_last, text_offset_ == first_offset_};
  }

  void parse(LinePiece& piece, LineText whole) const {
    piece.assumed = precedents_;
    options_.is_table() ? RowParser(options_, head_.layout(), whole, piece).run()
                        : LineParser(options_, cleaner_, log_, whole, piece).run();
  }

  void accept(const LinePiece& piece, LineText whole) {
    report_faults(piece, UINT64_MAX);
    const std::string_view own = text().substr(piece.begin, piece.end - piece.begin);
    lacks_separator_ = lacks_separator_ && head_.layout().header.size() < 2 &&
                       own.find(separator()) == std::string_view::npos;
    const Buffer<Cell>& keys = piece.entries.keys;
    for (std::size_t i = 0; i < keys.size() && !has_key(); ++i) first_key_ = keys[i].view().substr(0, 1000);
    if (options_.is_table() && options_.skip_last_rows != 0U)
      totals_.note(piece, progress_.line, row_scanner(whole));
    if (options_.is_log()) {
      FieldCensus& census = sink_.census();
      census.note_seen({piece.seen.data(), piece.seen.size()});
      for (std::size_t i = 0; i < piece.samples.size() && census.wants_samples(); ++i)
        census.note_sample(LogParser::names_in(options_.format, piece.samples[i]));
    }
    precedents_.add(piece.precedents);
    progress_.line += piece.lines;
    progress_.entries += piece.entries.keys.size();
  }

  /// Those of its lines before this one.
  void report_faults(const LinePiece& piece, std::uint64_t line) {
    for (LineFault fault : piece.faults) {
      if (fault.line >= line) return;
      fault.line += progress_.line;
      if (fault.kind == LineFault::Kind::not_a_number && fault.line == unnamed_first_row_)
        fault.kind = LineFault::Kind::name_as_number;
      if (fault.kind == LineFault::Kind::not_utf8) fault.offset += text_offset_;
      if (!options_.keeps_faults || fault.is_fatal()) throw fault.error();
      faults_.push_back(fault);
    }
  }

  double entries_to_come() const noexcept {
    if (has_sequel_ || expected_end_ < offset()) return std::numeric_limits<double>::infinity();
    return static_cast<double>(progress_.entries) * static_cast<double>(expected_end_ - offset()) /
           static_cast<double>(offset());
  }

  /// For text that no parser has seen, from `fresh` on.
  void refuse_nul(std::string_view rest, std::size_t fresh) const {
    const std::size_t nul = options_.refuses_nul ? rest.find('\0', fresh) : std::string_view::npos;
    if (nul != std::string_view::npos)
      throw LineFault(LineFault::Kind::has_nul, progress_.line + endings_.count(rest.substr(0, nul))).error();
  }

  /// Refuses a line that has not ended yet, and is too long already.
  void refuse_endless_line(std::string_view rest) const {
    const std::size_t most = options_.max_line_size;
    const std::optional<std::size_t> start = endings_.first_longer(rest, most);
    if (!start) return;
    // It may lie within the quotes of a row that began on the first of these lines.
    const bool is_in_row = options_.is_table() && row_scanner({rest, false}).measure(0).reach > most;
    throw LineFault(options_.is_table() ? LineFault::Kind::row_too_long : LineFault::Kind::too_long,
                    progress_.line + (is_in_row ? 0 : endings_.count(rest.substr(0, *start))), most)
        .error();
  }

  void carry_from(std::size_t start) {
    const std::string_view rest = text().substr(start);
    if (retry_size_ == 0)
      refuse_nul(rest.substr(0, options_.max_line_size), cuts_[0] - std::min(cuts_[0], start));
    refuse_endless_line(rest);
    last_taken_ = rest.empty() ? text_.end()[-1] : '\0';
    if (start != 0) detail::move_bytes(text_.data(), rest.data(), rest.size());
    text_.truncate(rest.size());
    text_offset_ += start;
  }

  LineOptions options_;
  LineCleaner cleaner_;
  LogLayout log_;
  TableHead head_;
  TotalsCheck totals_;
  LineEndings endings_;
  LineSink& sink_;
  std::size_t piece_size_;
  /// What was carried over, and during a batch its new bytes. It starts where a line does, or within a CRLF.
  Buffer<char> text_;
  std::uint64_t text_offset_;
  std::uint64_t first_offset_;
  Precedents precedents_;
  /// The line of a table's first row, if it has no header.
  std::uint64_t unnamed_first_row_ = 0;
  /// Whether no line has had a separator that was asked for. With the field 0, each would then pass for a
  /// key.
  bool lacks_separator_ =
      options_.columns[0].field && (!options_.separator.empty() || options_.format == LineFormat::tsv);
  /// The start of the first that is not empty.
  std::string first_key_;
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

// What one thread makes of a few thousand lines. It does not know how many came before, so its line numbers
// count from 0, and its offsets are those in the batch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "../base/buffer.hpp"
#include "endings.hpp"
#include "fault.hpp"
#include "masks.hpp"
#include "sink.hpp"

namespace strcell {

/// Whole lines, after which a block may be read. Only the last of the input may lack its ending.
struct LineText {
  std::string_view bytes;
  bool is_last;
  /// Whether they start the input, whose own byte-order mark has been taken off.
  bool is_first = false;

  /// Where the content of the line at `at` starts: past the mark that `cat` leaves at the start of a later
  /// file.
  std::size_t past_mark(std::size_t at) const noexcept {
    if (at == bytes.size() || bytes[at] != byte_order_mark[0] || (at == 0 && is_first)) return at;
    return bytes.substr(at).starts_with(byte_order_mark) ? at + byte_order_mark.size() : at;
  }
};

/// Room for entries that are not a part of their line, such as lowered ones. What is in it does not move.
class TextStore {
 public:
  /// A block of masks.hpp may be read from any place in it, past its end too.
  char* room_for(std::size_t size) {
    if (chunks_.empty() || chunks_.back().size() - used_ < size + masks::block_size) {
      chunks_.emplace_back(std::max(size + masks::block_size, chunk_size));
      used_ = 0;
    }
    return chunks_.back().data() + used_;
  }

  /// Keeps the start of the last room.
  std::string_view keep(const char* start, const char* end) noexcept {
    used_ += static_cast<std::size_t>(end - start);
    return {start, static_cast<std::size_t>(end - start)};
  }

  void clear() noexcept {
    chunks_.resize(!chunks_.empty() && chunks_[0].size() == chunk_size ? 1 : 0);
    used_ = 0;
  }

 private:
  static constexpr std::size_t chunk_size = 48 << 10;

  std::vector<Buffer<char>> chunks_;
  std::size_t used_ = 0;
};

/// What earlier records settle for a later one.
struct Precedents {
  DecimalMark decimal = DecimalMark::unknown;
  /// The fewest fields of any row.
  std::size_t narrowest = SIZE_MAX;
  /// Whether a row as wide as the header has ended with an empty field.
  bool has_empty_last_field = false;
  /// Whether one has had all its fields, and then more separators.
  bool has_spare_separator = false;

  bool operator==(const Precedents&) const = default;

  void add(const Precedents& later) noexcept {
    if (decimal == DecimalMark::unknown) decimal = later.decimal;
    narrowest = std::min(narrowest, later.narrowest);
    has_empty_last_field |= later.has_empty_last_field;
    has_spare_separator |= later.has_spare_separator;
  }
};

struct alignas(64) LinePiece {
  /// A value such as `1.400`, read before any that tells the decimal mark.
  struct Doubt {
    /// Where its record starts.
    std::size_t at;
    std::uint64_t line;
    std::string_view text;
  };

  /// The last row that had entries, and in a table of numbers one that had a number.
  struct LastRow {
    std::size_t at;
    std::uint64_t line;
    /// How many rows of the piece are before it.
    std::uint64_t row;
    bool has_key;
    double number;
  };

  /// It has the lines that start in `[begin, limit)`, and `skip` of those are left out.
  std::size_t begin = 0;
  std::size_t limit = 0;
  std::uint64_t skip = 0;
  Precedents assumed;

  /// Where the next piece must begin. A quoted field can take that past `limit`. It is short of it if the end
  /// of such a field was not in sight.
  std::size_t end = 0;
  std::uint64_t lines = 0;
  std::uint64_t rows = 0;
  /// Whether a fault has ended it.
  bool is_halted = false;
  /// Those that were assumed, with its own.
  Precedents precedents;
  /// Whether others might have given another result.
  bool has_used_precedents = false;
  /// The first, and whether any has a comma.
  std::optional<Doubt> doubt;
  bool doubts_comma = false;
  std::optional<LastRow> last_row;
  /// Whether `last_row` takes the place of that of the pieces before, even if it is empty.
  bool has_rows = false;
  double sum = 0;
  LineEntries entries;
  /// Those of the current line, by column. One that a line of a log lacks has no data.
  Buffer<std::string_view> fields;
  /// For the `FieldCensus`.
  Buffer<std::uint8_t> seen;
  Buffer<std::string_view> samples;
  Buffer<LineFault> faults;
  TextStore store;

  bool is_unfinished() const noexcept { return end < limit && !is_halted; }

  void clear(std::size_t columns) {
    end = begin;
    lines = rows = 0;
    is_halted = has_used_precedents = doubts_comma = has_rows = false;
    precedents = assumed;
    doubt.reset();
    last_row.reset();
    sum = 0;
    entries.clear();
    fields.reset(columns);
    seen.reset(columns);
    std::fill(seen.begin(), seen.end(), 0);
    samples.clear();
    faults.clear();
    store.clear();
  }
};

}  // namespace strcell

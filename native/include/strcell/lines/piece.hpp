// What one thread makes of a few thousand lines. It does not know how many came before, so its line numbers
// count from 0, and its offsets are those in the batch.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "../base/buffer.hpp"
#include "../cell/cell.hpp"
#include "fault.hpp"
#include "sink.hpp"

namespace strcell {

/// Whole lines, after which a cell's width may be read. Only the last of the input may lack its ending.
struct LineText {
  std::string_view bytes;
  bool is_last;
};

/// Room for entries that are not a part of their line, such as lowered ones. What is in it does not move.
class TextStore {
 public:
  /// A cell may be read from any place in it, past its end too.
  char* room_for(std::size_t size) {
    if (blocks_.empty() || blocks_.back().size() - used_ < size + Cell::width) {
      blocks_.emplace_back(std::max(size + Cell::width, block_size));
      used_ = 0;
    }
    return blocks_.back().data() + used_;
  }

  /// Keeps the start of the last room.
  std::string_view keep(const char* start, const char* end) noexcept {
    used_ += static_cast<std::size_t>(end - start);
    return {start, static_cast<std::size_t>(end - start)};
  }

  void clear() noexcept {
    blocks_.resize(!blocks_.empty() && blocks_[0].size() == block_size ? 1 : 0);
    used_ = 0;
  }

 private:
  static constexpr std::size_t block_size = 48 << 10;

  std::vector<Buffer<char>> blocks_;
  std::size_t used_ = 0;
};

/// What is valid in a table, but suggests that the options do not fit it.
struct Oddities {
  /// In a table without quotes: a field was kept with a pair around it, or any has one that a field with
  /// quotes would start or end with.
  bool has_kept_quotes = false;
  bool opens_quote = false;
  bool closes_quote = false;
  /// A row lacks a separator that only the first row of data vouches for.
  bool lacks_guessed_separator = false;
  /// A row has more or fewer fields than the first, and no header says which is right.
  bool is_ragged = false;
  /// A field was kept with a space before it, where the header has one too.
  bool has_kept_padding = false;

  void add(const Oddities& other) noexcept {
    has_kept_quotes |= other.has_kept_quotes;
    opens_quote |= other.opens_quote;
    closes_quote |= other.closes_quote;
    lacks_guessed_separator |= other.lacks_guessed_separator;
    is_ragged |= other.is_ragged;
    has_kept_padding |= other.has_kept_padding;
  }
};

struct alignas(64) LinePiece {
  /// A line with a NUL, for the `MisreadCheck`.
  struct Suspect {
    std::string_view text;
    std::uint64_t line;
  };

  /// It has the lines that start in `[begin, limit)`, and `skip` of those are left out.
  std::size_t begin = 0;
  std::size_t limit = 0;
  std::uint64_t skip = 0;

  /// Where the next piece must begin. A quoted field can take that past `limit`. It is short of it if the end
  /// of such a field was not in sight.
  std::size_t end = 0;
  std::uint64_t lines = 0;
  bool is_ascii = true;
  Oddities oddities;
  /// The text of the last row that had entries.
  std::string_view last_row;
  LineEntries entries;
  /// Those of the current line.
  Buffer<std::string_view> fields;
  Buffer<LineFault> faults;
  Buffer<Suspect> suspects;
  TextStore store;

  bool is_unfinished() const noexcept { return end < limit; }

  void clear() noexcept {
    end = begin;
    lines = 0;
    is_ascii = true;
    oddities = {};
    last_row = {};
    entries.clear();
    faults.clear();
    suspects.clear();
    store.clear();
  }
};

}  // namespace strcell

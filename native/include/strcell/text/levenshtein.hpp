// Edit distance over code points, by Myers's bit-parallel method: a column of 64 rows of the table is held
// as two words of differences between neighbours, and advanced in a dozen operations.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "text.hpp"

namespace strcell {

inline constexpr std::size_t unbounded = SIZE_MAX - 1;

/// What counts as one edit. With `transpositions`, so does swapping two neighbours that are not edited again:
/// that is optimal string alignment.
enum class Edits : std::uint8_t { plain, transpositions };

namespace detail {

/// Up to 64 characters, as a bit mask of the rows where each one stands.
class PatternMasks {
 public:
  static constexpr std::size_t max_rows = 64;

  void add(char32_t c) noexcept {
    const std::size_t slot = slot_of(c);
    if (c >= ascii) labels_[slot - ascii] = c;
    masks_[slot] |= std::uint64_t{1} << rows_++;
  }

  std::size_t rows() const noexcept { return rows_; }
  std::uint64_t operator[](char32_t c) const noexcept { return masks_[slot_of(c)]; }

 private:
  static constexpr std::size_t ascii = 128;

  /// ASCII has a slot each. The rest share as many again, by linear probing.
  std::size_t slot_of(char32_t c) const noexcept {
    if (c < ascii) return c;
    std::size_t slot = c % ascii;
    while (std::min(labels_[slot], char32_t{labels_[slot] ^ c}) != 0) slot = (slot + 1) % ascii;
    return ascii + slot;
  }

  std::array<std::uint64_t, 2 * ascii> masks_{};
  /// 0 where vacant.
  std::array<char32_t, ascii> labels_{};
  std::size_t rows_ = 0;
};

/// The difference between two neighbours in a row: at most one of these is 1.
struct Step {
  std::uint8_t up = 1;
  std::uint8_t down = 0;
  /// Whether a swap of this row and the next may end in this column.
  std::uint8_t swap = 0;

  /// Unsigned arithmetic wraps, so adding this to a distance lowers it rightly.
  std::size_t change() const noexcept { return std::size_t{up} - down; }
};

template <Edits edits>
class Column {
 public:
  explicit Column(std::size_t rows) noexcept : last_row_(rows - 1) {}

  /// Moves one character along the text. Takes the step above the first row, and gives that in the last.
  Step advance(std::uint64_t matches, Step above) noexcept {
    std::uint64_t swaps = 0;
    if constexpr (edits == Edits::transpositions) {
      // Hyyrö's extension: a swap acts as a match, where the diagonal rose one step before.
      swaps = diagonal_rises_ & matches;
      const std::uint64_t before = std::exchange(last_matches_, matches);
      matches |= (swaps << 1 | above.swap) & before;
    }
    const std::uint64_t vertical = matches | falls_;
    matches |= above.down;
    const std::uint64_t horizontal = (((matches & rises_) + rises_) ^ rises_) | matches;
    diagonal_rises_ = ~(horizontal | vertical);
    const std::uint64_t ups = falls_ | ~(horizontal | rises_);
    const std::uint64_t downs = rises_ & horizontal;
    const std::uint64_t shifted_ups = ups << 1 | above.up;
    rises_ = (downs << 1 | above.down) | ~(vertical | shifted_ups);
    falls_ = shifted_ups & vertical;
    return {static_cast<std::uint8_t>(ups >> last_row_ & 1),
            static_cast<std::uint8_t>(downs >> last_row_ & 1),
            static_cast<std::uint8_t>(swaps >> last_row_ & 1)};
  }

 private:
  std::size_t last_row_;
  std::uint64_t rises_ = ~std::uint64_t{0};
  std::uint64_t falls_ = 0;
  std::uint64_t diagonal_rises_ = 0;
  std::uint64_t last_matches_ = 0;
};

/// For a pattern of 1 to 64 characters. Any result above `max` stands for "more than `max`".
template <Edits edits>
std::size_t short_distance(const PatternMasks& pattern, std::string_view text, std::size_t max) noexcept {
  Column<edits> column(pattern.rows());
  std::size_t distance = pattern.rows();
  for (std::size_t at = 0; at < text.size();) {
    distance += column.advance(pattern[utf8::decode(text, at)], Step{}).change();
    // Each character still to come lowers the distance by at most one.
    if (distance > max && distance - max > text.size() - at) break;
  }
  return distance;
}

inline Buffer<char32_t> code_points(std::string_view text) {
  Buffer<char32_t> chars(text.size());
  std::size_t count = 0;
  for (std::size_t at = 0; at < text.size();) chars[count++] = utf8::decode(text, at);
  chars.truncate(count);
  return chars;
}

/// Sweeps strips of 64 rows, each only within `max` of the diagonal, where any path that cheap must stay.
/// Cells outside count as higher than they are, so a result above `max` stands for "more than `max`".
template <Edits edits>
std::size_t banded_distance(std::span<const char32_t> rows, std::span<const char32_t> columns,
                            std::size_t max) {
  Buffer<Step> steps(columns.size(), Step{});
  std::size_t begin = 0;
  // The distance in the last finished row, just left of column `begin`.
  std::size_t corner = 0;
  for (std::size_t row = 0; row < rows.size(); row += PatternMasks::max_rows) {
    PatternMasks pattern;
    for (const char32_t c : rows.subspan(row, std::min(PatternMasks::max_rows, rows.size() - row)))
      pattern.add(c);
    for (; begin + max < row && begin < columns.size(); ++begin) corner += steps[begin].change();
    const std::size_t end = std::min(columns.size(), row + pattern.rows() + max);
    corner += pattern.rows();

    Column<edits> column(pattern.rows());
    std::size_t distance = corner;
    std::size_t lowest = corner;
    for (std::size_t at = begin; at < end; ++at) {
      const Step step = column.advance(pattern[columns[at]], steps[at]);
      steps[at] = step;
      distance += step.change();
      lowest = std::min(lowest, distance);
    }
    if (lowest > max) return lowest;
  }
  for (; begin < columns.size(); ++begin) corner += steps[begin].change();
  return corner;
}

template <Edits edits>
std::size_t long_distance(std::string_view a, std::string_view b, std::size_t max) {
  const Buffer<char32_t> rows = code_points(a);
  const Buffer<char32_t> columns = code_points(b);
  max = std::min(max, std::max(rows.size(), columns.size()));
  // Narrow bands first, so that long texts that are alike cost time in proportion to their distance.
  for (std::size_t band = 256; band < max / 16; band *= 4) {
    const std::size_t distance = banded_distance<edits>(rows, columns, band);
    if (distance <= band) return distance;
  }
  return banded_distance<edits>(rows, columns, max);
}

inline void drop_shared_ends(std::string_view& a, std::string_view& b) noexcept {
  const auto mismatch = [](auto first, auto last, auto other, auto other_last) {
    return static_cast<std::size_t>(std::mismatch(first, last, other, other_last).first - first);
  };
  const std::size_t prefix = utf8::floor_boundary(a, mismatch(a.begin(), a.end(), b.begin(), b.end()));
  a.remove_prefix(prefix);
  b.remove_prefix(prefix);
  const std::size_t shared = mismatch(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  const std::size_t suffix = a.size() - utf8::ceil_boundary(a, a.size() - shared);
  a.remove_suffix(suffix);
  b.remove_suffix(suffix);
}

/// Fills `pattern` from `text`. False if that has more characters than it holds.
inline bool load_pattern(PatternMasks& pattern, std::string_view text) noexcept {
  std::size_t at = 0;
  while (at < text.size() && pattern.rows() < PatternMasks::max_rows) pattern.add(utf8::decode(text, at));
  return at == text.size();
}

}  // namespace detail

/// The fewest insertions, deletions and substitutions of characters that turn `a` into `b`, or `max + 1` as
/// soon as that is known to be more than `max`.
template <Edits edits = Edits::plain>
std::size_t levenshtein(Text a, Text b, std::size_t max = unbounded) {
  max = std::min(max, unbounded);
  std::string_view shorter = a.view();
  std::string_view longer = b.view();
  detail::drop_shared_ends(shorter, longer);
  std::size_t fewer = utf8::count_chars(shorter);
  std::size_t more = utf8::count_chars(longer);
  if (fewer > more) {
    std::swap(shorter, longer);
    std::swap(fewer, more);
  }
  if (fewer == 0 || more - fewer > max) return std::min(more - fewer, max + 1);
  detail::PatternMasks pattern;
  const std::size_t distance = detail::load_pattern(pattern, shorter)
                                   ? detail::short_distance<edits>(pattern, longer, max)
                                   : detail::long_distance<edits>(shorter, longer, max);
  return std::min(distance, max + 1);
}

}  // namespace strcell

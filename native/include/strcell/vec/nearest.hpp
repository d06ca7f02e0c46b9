// The strings closest to a query by edit distance.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../cell/cell.hpp"
#include "../text/levenshtein.hpp"

namespace strcell {

struct Neighbour {
  std::uint32_t distance;
  std::uint32_t index;

  friend bool operator==(const Neighbour&, const Neighbour&) noexcept = default;
  friend bool operator<(const Neighbour& a, const Neighbour& b) noexcept {
    return a.distance != b.distance ? a.distance < b.distance : a.index < b.index;
  }
};

namespace detail {

/// Measures many strings against one query, whose tables are built once.
class DistanceFrom {
 public:
  explicit DistanceFrom(Text query) noexcept
      : query_(query),
        chars_(utf8::count_chars(query.view())),
        is_short_(chars_ != 0 && load_pattern(pattern_, query.view())) {}

  /// Any result above `max` stands for "more than `max`".
  std::size_t operator()(const Cell& cell, std::size_t max) const {
    const std::string_view text = cell.view();
    // A string has no more characters than bytes.
    if (chars_ > text.size() && chars_ - text.size() > max) return max + 1;
    return is_short_ ? short_distance(pattern_, text, max) : levenshtein(query_, Text::unchecked(text), max);
  }

 private:
  Text query_;
  PatternMasks pattern_;
  std::size_t chars_;
  bool is_short_;
};

/// Once `best` is full it is a heap with the worst on top, which any later string must beat.
inline void collect_nearest(std::span<const Cell> cells, std::size_t begin, std::size_t end,
                            const DistanceFrom& measure, std::size_t max, std::size_t limit,
                            Buffer<Neighbour>& best) {
  for (std::size_t i = begin; i < end; ++i) {
    if (cells[i].is_null()) continue;
    const std::size_t distance = measure(cells[i], max);
    if (distance > max) continue;
    if (best.size() == limit) {
      std::pop_heap(best.begin(), best.end());
      best.pop_back();
    }
    best.push_back({static_cast<std::uint32_t>(distance), static_cast<std::uint32_t>(i)});
    std::push_heap(best.begin(), best.end());
    if (best.size() < limit) continue;
    if (best[0].distance == 0) return;
    max = best[0].distance - 1;
  }
}

}  // namespace detail

/// Up to `limit` strings within `max` of `query`: closest first, and then by index. Nulls are skipped.
inline Buffer<Neighbour> nearest(std::span<const Cell> cells, Text query, std::size_t max, std::size_t limit,
                                 unsigned threads) {
  if (limit == 0) return {};
  const detail::DistanceFrom measure(query);
  std::array<Buffer<Neighbour>, detail::max_threads> parts;
  detail::split_among(threads, cells.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
    Buffer<Neighbour> best;
    detail::collect_nearest(cells, begin, end, measure, std::min(max, unbounded), limit, best);
    parts[thread].swap(best);
  });
  Buffer<Neighbour>& all = parts[0];
  for (unsigned thread = 1; thread < threads; ++thread)
    all.append({parts[thread].data(), parts[thread].size()});
  std::sort(all.begin(), all.end());
  all.truncate(std::min(limit, all.size()));
  return std::move(all);
}

}  // namespace strcell

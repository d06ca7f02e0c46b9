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
template <Edits edits>
class DistanceFrom {
 public:
  explicit DistanceFrom(Text query) noexcept
      : query_(query),
        chars_(utf8::count_chars(query.view())),
        is_short_(chars_ != 0 && load_pattern(pattern_, query.view())) {}

  /// Any result above `max` stands for "more than `max`".
  std::size_t operator()(std::string_view text, std::size_t max) const {
    // A string has no more characters than bytes.
    if (chars_ > text.size() && chars_ - text.size() > max) return max + 1;
    return is_short_ ? short_distance<edits>(pattern_, text, max)
                     : levenshtein<edits>(query_, Text::unchecked(text), max);
  }

 private:
  Text query_;
  PatternMasks pattern_;
  std::size_t chars_;
  bool is_short_;
};

/// The closest `limit` of the strings that it is offered, which must come in order of index.
class Closest {
 public:
  /// `limit` is not 0.
  Closest(std::size_t max, std::size_t limit) noexcept
      : bound_(std::min(max, unbounded) + 1), limit_(limit) {}

  /// Whether no later string could be kept.
  bool is_settled() const noexcept { return bound_ == 0; }
  /// The greatest distance at which a later string is kept.
  std::size_t max() const noexcept { return bound_ - 1; }

  void offer(std::size_t distance, std::size_t index) {
    if (distance >= bound_) return;
    if (best_.size() == limit_) {
      std::pop_heap(best_.begin(), best_.end());
      best_.pop_back();
    }
    best_.push_back({static_cast<std::uint32_t>(distance), static_cast<std::uint32_t>(index)});
    std::push_heap(best_.begin(), best_.end());
    if (best_.size() == limit_) bound_ = best_[0].distance;
  }

  /// Closest first, and then by index.
  Buffer<Neighbour> finish() noexcept {
    std::sort_heap(best_.begin(), best_.end());
    return std::move(best_);
  }

 private:
  /// A heap with the worst on top.
  Buffer<Neighbour> best_;
  std::size_t bound_;
  std::size_t limit_;
};

}  // namespace detail

/// Up to `limit` strings within `max` of `query`: closest first, and then by index. Nulls are skipped.
template <Edits edits = Edits::plain, class Cells>
Buffer<Neighbour> nearest(const Cells& cells, Text query, std::size_t max, std::size_t limit,
                          unsigned threads) {
  if (limit == 0) return {};
  const detail::DistanceFrom<edits> measure(query);
  std::array<Buffer<Neighbour>, detail::max_threads> parts;
  detail::split_among(threads, cells.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
    detail::Closest closest(max, limit);
    for (std::size_t i = begin; i < end && !closest.is_settled(); ++i) {
      if (!cells[i].is_null()) closest.offer(measure(cells[i].view(), closest.max()), i);
    }
    parts[thread] = closest.finish();
  });
  Buffer<Neighbour>& all = parts[0];
  for (unsigned thread = 1; thread < threads; ++thread)
    all.append({parts[thread].data(), parts[thread].size()});
  std::sort(all.begin(), all.end());
  all.truncate(std::min(limit, all.size()));
  return std::move(all);
}

}  // namespace strcell

// The keys closest to a query by edit distance, found without looking at most of them.
//
// Sorted keys are a walk of their trie. The table of distances has a row for each character of the current
// key, and keeps the rows of the prefix that the next key shares. Once a whole row is over the bound, no key
// with that prefix can match, and the walk jumps to the next prefix that could.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/buffer.hpp"
#include "../vec/nearest.hpp"
#include "cursor.hpp"

namespace strcell::frozen {

template <Edits edits>
class NearestWalk {
 public:
  /// Past this distance few prefixes are ruled out, and measuring each key is faster.
  static constexpr std::size_t max_pruned = 8;
  /// In characters. A key that is still alive here is simply measured.
  static constexpr std::size_t max_depth = 120;

  NearestWalk(const Reader& reader, Text query)
      : reader_(reader),
        cursor_(reader),
        measure_(query),
        query_(detail::code_points(
            query.view().substr(0, utf8::skip_chars(query.view(), 0, max_depth + max_pruned)))),
        rows_((max_depth + 1) * (query_.size() + 1)) {
    for (std::size_t column = 0; column <= query_.size(); ++column)
      rows_[column] = static_cast<std::uint8_t>(column);
  }

  Buffer<Neighbour> run(std::size_t max, std::size_t limit) {
    detail::Closest closest(max, limit);
    depth_ = 0;
    for (std::size_t rank = 0; rank < reader_.size() && !closest.is_settled();) {
      const std::string_view key = cursor_.key_at(rank);
      if (closest.max() > max_pruned || follow(key, closest.max(), [] { return false; })) {
        closest.offer(measure_(key, closest.max()), rank++);
      } else {
        rank = jump(rank, closest.max());
      }
    }
    return closest.finish();
  }

  /// Calls `visit(range)`, in order, for the keys that start with something within `max` of the query, as far
  /// as they reach into `within`. `max` is less than the query's length, and the two are at most `max_depth`
  /// together.
  template <class Visit>
  void for_each_completion(std::size_t max, RankRange within, const Visit& visit) {
    const auto is_complete = [&] {
      return depth_ + max >= query_.size() && row(depth_)[query_.size()] <= max;
    };
    depth_ = 0;
    for (std::size_t rank = within.begin; rank < within.end;) {
      if (!follow(cursor_.key_at(rank), max, is_complete)) {
        rank = jump(rank, max);
      } else if (is_complete()) {
        const std::size_t end = std::max(rank + 1, reader_.rank_past({prefix_.data(), starts_[depth_]}));
        visit(RankRange{std::exchange(rank, end), end});
      } else {
        ++rank;
      }
    }
  }

 private:
  static constexpr char32_t no_char = 0xFFFFFFFF;

  std::uint8_t* row(std::size_t depth) noexcept { return rows_.data() + depth * (query_.size() + 1); }

  /// Whether the key may be within `max`. If not, its character `chars_[depth_]` ruled it out. It goes no
  /// deeper once `is_far_enough()`.
  template <class IsFarEnough>
  bool follow(std::string_view key, std::size_t max, const IsFarEnough& is_far_enough) noexcept {
    const std::size_t shared = detail::common_prefix(key, {prefix_.data(), starts_[depth_]});
    while (starts_[depth_] > shared) --depth_;
    for (std::size_t at = starts_[depth_]; at < key.size() && depth_ < max_depth && !is_far_enough();
         starts_[++depth_] = at) {
      chars_[depth_] = utf8::decode(key, at);
      if (fill_next_row(max) > max) return false;
      for (std::size_t i = starts_[depth_]; i < at; ++i) prefix_[i] = key[i];
    }
    return true;
  }

  /// Returns the row's least value. Only the band near the diagonal can be within `max`, which never rises in
  /// a run, so only that is filled, with a value over `max` on each side.
  std::size_t fill_next_row(std::size_t max) noexcept {
    const std::uint8_t* above = row(depth_);
    std::uint8_t* next = row(depth_ + 1);
    const std::size_t first = depth_ > max ? depth_ + 1 - max : 1;
    const std::size_t last = std::min(query_.size(), depth_ + 1 + max);
    if (first > last + 1) return max + 1;
    std::size_t value = std::min(depth_, max) + 1;
    std::size_t least = value;
    next[first - 1] = static_cast<std::uint8_t>(value);
    for (std::size_t column = first; column <= last; ++column) {
      const std::size_t substituted = above[column - 1] + (query_[column - 1] == chars_[depth_] ? 0U : 1U);
      value = std::min(substituted, std::min<std::size_t>(value, above[column]) + 1);
      if (edits == Edits::transpositions && ends_swap(column))
        value = std::min(value, std::size_t{row(depth_ - 1)[column - 2]} + 1);
      least = std::min(least, value);
      next[column] = static_cast<std::uint8_t>(value);
    }
    if (last < query_.size()) next[last + 1] = static_cast<std::uint8_t>(max + 1);
    return least;
  }

  bool ends_swap(std::size_t column) const noexcept {
    return depth_ > 0 && column > 1 && query_[column - 1] == chars_[depth_ - 1] &&
           query_[column - 2] == chars_[depth_];
  }

  /// The least character above `chars_[depth]` that keeps the prefix before it alive, or `no_char`.
  char32_t next_viable(std::size_t depth, std::size_t max) noexcept {
    const std::uint8_t* values = row(depth);
    char32_t best = no_char;
    for (std::size_t column = depth > max ? depth - max : 0; column <= std::min(query_.size(), depth + max);
         ++column) {
      if (values[column] < max) return chars_[depth] + 1;
      if (values[column] == max && column < query_.size() && query_[column] > chars_[depth]) {
        best = std::min(best, query_[column]);
      }
    }
    return best;
  }

  /// The rank of the first key after `rank` that the rows do not rule out.
  std::size_t jump(std::size_t rank, std::size_t max) {
    char32_t next = no_char;
    while ((next = next_viable(depth_, max)) == no_char) {
      if (depth_ == 0) return reader_.size();
      --depth_;
    }
    const char* end = utf8::encode(next, prefix_.data() + starts_[depth_]);
    const std::string_view target(prefix_.data(), static_cast<std::size_t>(end - prefix_.data()));
    // The rest of this block costs less than a search from the root.
    while (++rank % keys_per_block != 0 && rank < reader_.size()) {
      if (cursor_.key_at(rank) >= target) return rank;
    }
    return std::max(rank, reader_.seek(target).rank);
  }

  const Reader& reader_;
  Cursor cursor_;
  detail::DistanceFrom<edits> measure_;
  /// As much of the query as the rows can reach.
  Buffer<char32_t> query_;
  Buffer<std::uint8_t> rows_;
  /// The rows up to this one are those of `prefix_`, whose characters are `chars_` and start at `starts_`.
  std::size_t depth_ = 0;
  std::array<char, 4 * (max_depth + 1)> prefix_{};
  std::array<char32_t, max_depth + 1> chars_{};
  std::array<std::size_t, max_depth + 1> starts_{};
};

/// As `strcell::nearest`, with ranks for indices.
template <Edits edits = Edits::plain>
Buffer<Neighbour> nearest(const Reader& reader, Text query, std::size_t max, std::size_t limit) {
  if (limit == 0) return {};
  NearestWalk<edits> walk(reader, query);
  // Each step of distance costs several times the one before, so with a limit the near ones are tried first.
  for (std::size_t near = 1; limit < reader.size() && near < std::min<std::size_t>(max, 5); ++near) {
    Buffer<Neighbour> found = walk.run(near, limit);
    if (found.size() == limit) return found;
  }
  return walk.run(max, limit);
}

}  // namespace strcell::frozen

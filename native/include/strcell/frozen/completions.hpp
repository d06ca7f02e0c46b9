// The keys that start with a text, or with something near it: what a search box offers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "nearest.hpp"
#include "top.hpp"

namespace strcell::frozen {

template <Edits edits>
class Completions {
 public:
  /// Only keys `within` those ranks count.
  Completions(const Reader& reader, Text prefix, std::size_t max, RankRange within)
      : reader_(reader),
        walk_(reader, prefix),
        length_(utf8::count_chars(prefix.view())),
        // At that distance, even the empty start of a key is near enough.
        max_(std::min(max, length_)),
        within_{within.begin, std::min(within.end, reader.size())} {
    if (length_ + max_ > NearestWalk<edits>::max_depth)
      throw Error(ErrorCode::capacity, "the characters of a prefix and its maxDistance may be 120 together");
  }

  /// In order.
  Buffer<RankRange> ranges() { return ranges_within(max_); }

  /// The ranks of the best `limit`: the nearer first, and then as `Top` orders them.
  Buffer<std::uint32_t> top(std::size_t limit) {
    Buffer<std::uint32_t> ranks;
    Buffer<RankRange> nearer;
    for (std::size_t distance = 0; distance <= max_ && ranks.size() < limit; ++distance) {
      Buffer<RankRange> all = ranges_within(distance);
      const Buffer<RankRange> fresh = without(all, nearer);
      Top(reader_).add({fresh.data(), fresh.size()}, limit, ranks);
      nearer.swap(all);
    }
    return ranks;
  }

 private:
  Buffer<RankRange> ranges_within(std::size_t distance) {
    Buffer<RankRange> found;
    const auto add = [&](RankRange range) {
      range = {std::max(range.begin, within_.begin), std::min(range.end, within_.end)};
      if (range.begin >= range.end) return;
      !found.empty() && found.end()[-1].end == range.begin ? void(found.end()[-1].end = range.end)
                                                           : found.push_back(range);
    };
    distance == length_ ? add(within_) : walk_.for_each_completion(distance, within_, add);
    return found;
  }

  static Buffer<RankRange> without(const Buffer<RankRange>& all, const Buffer<RankRange>& holes) {
    Buffer<RankRange> left;
    const RankRange* hole = holes.begin();
    for (RankRange range : all) {
      for (; hole != holes.end() && hole->begin < range.end; ++hole) {
        if (range.begin < hole->begin) left.push_back({range.begin, hole->begin});
        range.begin = std::max(range.begin, hole->end);
      }
      if (range.begin < range.end) left.push_back(range);
    }
    return left;
  }

  const Reader& reader_;
  NearestWalk<edits> walk_;
  std::size_t length_;
  std::size_t max_;
  RankRange within_;
};

}  // namespace strcell::frozen

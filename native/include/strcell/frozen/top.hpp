// The entries with the highest numbers in some ranges of ranks: highest first, ties by rank, and NaN last.
//
// A ranked file has *maxima*: a level of the best of each 32 values, a level of the best of each 32 of those,
// and so on. Any range is a few short stretches of those levels. They wait in a heap, and only the best is
// opened.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "reader.hpp"

namespace strcell::frozen {

class Top {
 public:
  /// The file has numbers.
  explicit Top(const Reader& reader) noexcept : reader_(reader) {}

  /// Appends the ranks of the best entries, until `ranks` has `limit`. The ranges do not overlap.
  void add(std::span<const RankRange> ranges, std::size_t limit, Buffer<std::uint32_t>& ranks) {
    if (ranks.size() >= limit) return;
    heap_.clear();
    reader_.header().is_ranked ? descend(ranges, limit, ranks) : scan(ranges, limit - ranks.size(), ranks);
  }

 private:
  /// Some neighbours on one level, and the best of them.
  struct Stretch {
    double number;
    std::uint32_t best;
    std::uint32_t level = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;

    std::uint64_t first_rank() const noexcept { return std::uint64_t{best} << maximum_shift * level; }
  };

  static bool is_before(const Stretch& a, const Stretch& b) noexcept {
    return outranks(a.number, b.number) || (!outranks(b.number, a.number) && a.first_rank() < b.first_rank());
  }
  static bool is_after(const Stretch& a, const Stretch& b) noexcept { return is_before(b, a); }

  /// The heap has the worst of those kept on top.
  void scan(std::span<const RankRange> ranges, std::size_t count, Buffer<std::uint32_t>& ranks) {
    for (const RankRange& range : ranges) {
      reader_.for_each_number(0, range, [&](std::size_t rank, double number) {
        if (heap_.size() == count) {
          if (!outranks(number, heap_[0].number)) return;
          std::pop_heap(heap_.begin(), heap_.end(), is_before);
          heap_.pop_back();
        }
        heap_.push_back({number, static_cast<std::uint32_t>(rank)});
        std::push_heap(heap_.begin(), heap_.end(), is_before);
      });
    }
    std::sort_heap(heap_.begin(), heap_.end(), is_before);
    for (const Stretch& entry : heap_) ranks.push_back(entry.best);
  }

  void descend(std::span<const RankRange> ranges, std::size_t limit, Buffer<std::uint32_t>& ranks) {
    for (const RankRange& range : ranges) offer_all(range);
    while (!heap_.empty() && ranks.size() < limit) {
      std::pop_heap(heap_.begin(), heap_.end(), is_after);
      const Stretch first = heap_.pop_back();
      offer(first.level, {first.begin, first.best});
      offer(first.level, {first.best + 1, first.end});
      first.level == 0 ? ranks.push_back(first.best)
                       : offer(first.level - 1, reader_.layout().numbers_under(first.level, first.best));
    }
  }

  /// Its ragged ends, and then its middle on the level above.
  void offer_all(RankRange range) {
    std::uint32_t level = 0;
    for (; range.end - range.begin > 2 * numbers_per_maximum; ++level) {
      const RankRange above{static_cast<std::size_t>(divide_up(range.begin, numbers_per_maximum)),
                            range.end / numbers_per_maximum};
      offer(level, {range.begin, above.begin * numbers_per_maximum});
      offer(level, {above.end * numbers_per_maximum, range.end});
      range = above;
    }
    offer(level, range);
  }

  void offer(std::uint32_t level, RankRange range) {
    if (range.begin >= range.end) return;
    const auto [index, number] = reader_.best_number(level, range);
    heap_.push_back({number, static_cast<std::uint32_t>(index), level,
                     static_cast<std::uint32_t>(range.begin), static_cast<std::uint32_t>(range.end)});
    std::push_heap(heap_.begin(), heap_.end(), is_after);
  }

  const Reader& reader_;
  Buffer<Stretch> heap_;
};

}  // namespace strcell::frozen

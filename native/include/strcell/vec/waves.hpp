// The last pass of a sort. Threads sort a few ranges each, a *wave*, which is then handed on in order while
// it is still in the cache: to pages, or to a file.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "../base/parallel.hpp"
#include "../paged/cell_runs.hpp"
#include "census.hpp"
#include "range_sort.hpp"

namespace strcell {

enum class Repeats : bool { keep, drop };

namespace detail {

/// It allocates only when it is made.
class Waves {
 public:
  Waves(const Census& census, unsigned threads) : census_(census), kept_(census.ranges) {
    const std::size_t total = census.starts[census.ranges];
    const std::size_t wanted = std::clamp<std::size_t>(total / 32 / threads, 8192, 32768) * threads;
    std::size_t largest_wave = 0;
    std::size_t largest_range = 0;
    for (std::size_t range = 0, first = 0; range < census.ranges; ++range) {
      if (!census.is_uniform[range]) largest_range = std::max(largest_range, census.size_of(range));
      const std::size_t size = census.starts[range + 1] - census.starts[first];
      if (range + 1 < census.ranges && (size < wanted || range + 1 - first < 2 * std::size_t{threads}))
        continue;
      largest_wave = std::max(largest_wave, size);
      ends_.push_back(first = range + 1);
    }
    sorted_.resize_exactly(largest_wave);
    runs_.reserve(census.ranges);
    queue_.reserve_more(census.ranges);
    while (scratch_.size() < threads)
      scratch_.push_back({RangeSorter(largest_range), Buffer<Cell>(largest_range)});
  }

  /// On any thread, `load(range, to)` writes a range's cells, as many as fit. Unless they are all equal,
  /// `note(range, items, spare)` then hears their order, and may write to as many `spare` cells.
  /// `emit(runs, end)` takes the wave whose last range is before `end`.
  template <class Load, class Note, class Emit>
  void run(Repeats repeats, Workers workers, const Load& load, const Note& note, const Emit& emit) {
    std::size_t first = 0;
    for (const std::size_t end : ends_) {
      const auto place = [&](std::size_t range) {
        return sorted_.data() + (census_.starts[range] - census_.starts[first]);
      };
      // The largest go first, so that the threads end together.
      queue_.clear();
      for (std::size_t range = first; range < end; ++range) queue_.push_back(range);
      std::sort(queue_.begin(), queue_.end(),
                [&](std::size_t a, std::size_t b) { return census_.size_of(a) > census_.size_of(b); });
      for_each_task(workers, queue_.size(), [&](std::size_t task, unsigned thread) {
        const std::size_t range = queue_[task];
        const std::size_t size = census_.size_of(range);
        Cell* const to = place(range);
        if (census_.is_uniform[range]) {
          kept_[range] = repeats == Repeats::keep ? size : std::min<std::size_t>(size, 1);
          return load(range, std::span(to, kept_[range]));
        }
        const std::span<Cell> cells(scratch_[thread].cells.data(), size);
        load(range, cells);
        const std::span<const SortItem> items = scratch_[thread].sorter.sort(cells, workers.stop);
        std::size_t count = 0;
        for (const SortItem& item : items) {
          to[count] = cells[item.index];
          count += repeats == Repeats::keep || item.key != RangeSorter::repeat ? 1 : 0;
        }
        kept_[range] = count;
        note(range, items, cells);
      });
      runs_.clear();
      for (std::size_t range = first; range < end; ++range) runs_.add({place(range), kept_[range]});
      emit(runs_, first = end);
    }
  }

 private:
  struct Scratch {
    RangeSorter sorter;
    Buffer<Cell> cells;
  };

  const Census& census_;
  Buffer<std::size_t> ends_;
  Buffer<std::size_t> queue_;
  Buffer<std::size_t> kept_;
  Buffer<Cell> sorted_;
  CellRuns runs_;
  std::vector<Scratch> scratch_;
};

}  // namespace detail
}  // namespace strcell

// A stable most-significant-digit radix sort of canonical cells.
//
// Each string is stood for by a key: 7 of its bytes, then how many it has left. Items are sorted by key,
// and each run of equal keys is sorted again by the 7 bytes after. Runs wait in lists, never on the call
// stack, so the length of the strings cannot overflow it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../base/task_queue.hpp"
#include "../cell/cell.hpp"
#include "key_sort.hpp"
#include "presorted.hpp"

namespace strcell {
namespace detail {

inline constexpr std::size_t sort_key_bytes = 7;
/// The last byte of a key whose string goes on past it.
inline constexpr std::uint64_t sort_key_continues = sort_key_bytes + 1;

/// `depth` is 0 or less than the cell's size.
inline std::uint64_t sort_key(const Cell& cell, std::size_t depth) noexcept {
  if (cell.is_null()) return ~std::uint64_t{0};
  const std::size_t left = cell.size() - depth;
  // A canonical cell is inline or longer than a cell, so it always has 8 bytes to read.
  const bool in_cell = cell.is_inline() || (Cell::has_prefix && depth == 0);
  const std::size_t at = std::min(depth, (in_cell ? Cell::width : cell.size()) - 8);
  const std::uint64_t word = load_be<std::uint64_t>((in_cell ? cell.bits() : cell.pointer()) + at)
                             << (8 * (depth - at));
  const std::uint64_t content = ~(~std::uint64_t{0} >> (8 * std::min(left, sort_key_bytes)));
  return (word & content) | std::min<std::uint64_t>(left, sort_key_continues);
}

/// `Cells` is a span of cells, or a `PagedStrings`.
template <class Cells>
class Sorter {
 public:
  explicit Sorter(const Cells& cells) : cells_(cells), items_(cells.size()), spare_(cells.size()) {}

  Buffer<std::uint32_t> run(Workers workers) {
    if (cells_.empty()) return {};
    stop_ = workers.stop;
    split_among(workers.threads, cells_.size(), [&](unsigned, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        if (i % max_local_items == 0) workers.stop.throw_if_asked();
        items_[i] = {sort_key(cells_[i], 0), static_cast<std::uint32_t>(i)};
      }
    });
    const Task all{{0, static_cast<std::uint32_t>(cells_.size()), 0}, false};
    queue_.add({&all, 1});
    run_in_parallel(workers.threads, [&](unsigned) {
      Scratch scratch;
      queue_.drain([&](const Task& task) {
        workers.stop.throw_if_asked();
        task.run.size > max_local_items ? split(task, task.run.size == cells_.size() ? workers.threads : 1)
                                        : finish(task, scratch);
      });
    });
    // Not `= {}`, whose argument Clang 14 does not destroy in a template.
    spare_ = Buffer<SortItem>();
    Buffer<std::uint32_t> order(items_.size());
    split_among(workers.threads, order.size(), [&](unsigned, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) order[i] = items_[i].index;
    });
    return order;
  }

 private:
  /// Items whose strings agree before `depth`.
  struct Run {
    std::uint32_t begin;
    std::uint32_t size;
    std::uint32_t depth;
  };

  /// A run whose keys are loaded.
  struct Task {
    Run run;
    bool in_spare;
  };

  struct Scratch {
    Buffer<Run> runs;
    Buffer<Run> ties;
    Buffer<std::uint32_t> positions;
  };

  /// Up to here a run's items and cells stay in a core's own cache from one round to the next.
  static constexpr std::uint32_t max_local_items = 8192;
  static constexpr std::size_t prefetch_distance = 12;

  static bool continues(const SortItem& item) noexcept { return (item.key & 0xFF) == sort_key_continues; }

  std::span<SortItem> items_of(const Run& run, bool in_spare = false) noexcept {
    return {(in_spare ? spare_ : items_).data() + run.begin, run.size};
  }

  /// Calls `visit(item, cell)` in order, fetching cells and then their blocks ahead of it.
  template <class Visit>
  void visit_cells(std::span<SortItem> items, std::size_t depth, const Visit& visit) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      stop_.throw_if_asked();
      if (i + 2 * prefetch_distance < items.size())
        prefetch_cell(cells_[items[i + 2 * prefetch_distance].index]);
      if (i + prefetch_distance < items.size())
        prefetch_block(cells_[items[i + prefetch_distance].index], depth);
      if (!visit(items[i], cells_[items[i].index])) return;
    }
  }

  static void prefetch_block(const Cell& cell, std::size_t depth) noexcept {
    if (cell.is_inline() || cell.is_null()) return;
    prefetch(cell.pointer() + depth);
    prefetch(cell.pointer() + std::min(depth + 16, cell.size()));
  }

  /// Moves a run whose keys all tie on to the first place where its strings may differ, and loads the keys
  /// there. The window doubles, so that a long scan is never wasted on a late mismatch.
  void skip_common_prefix(std::span<SortItem> items, Run& run) {
    const Cell& first = cells_[items[0].index];
    std::size_t depth = run.depth + sort_key_bytes;
    for (std::size_t window = 128;; window = std::min(window, Cell::max_size / 2) * 2) {
      // Each string keeps a byte past `depth`, as `sort_key` requires.
      std::size_t common = std::min(window, first.size() - depth - 1);
      visit_cells(items, depth, [&](SortItem&, const Cell& cell) {
        common = common_prefix(first.data() + depth, cell.data() + depth,
                               std::min(common, cell.size() - depth - 1));
        return common != 0;
      });
      depth += common;
      if (common < window) break;
    }
    run.depth = static_cast<std::uint32_t>(depth);
    visit_cells(items, depth, [&](SortItem& item, const Cell& cell) {
      item.key = sort_key(cell, depth);
      return true;
    });
  }

  /// The bits in which the run's keys differ: 0 only if its strings are all equal.
  std::uint64_t find_difference(std::span<SortItem> items, Run& run) {
    for (;;) {
      const std::uint64_t differing = differing_bits(items);
      if (differing != 0 || items.size() == 1 || !continues(items[0])) return differing;
      skip_common_prefix(items, run);
    }
  }

  /// One radix pass over a large run. Its buckets become tasks for any thread.
  void split(Task task, unsigned threads) {
    const std::span<SortItem> items = items_of(task.run, task.in_spare);
    const std::uint64_t differing = find_difference(items, task.run);
    if (differing == 0) {
      if (task.in_spare) std::copy(items.begin(), items.end(), items_of(task.run).begin());
      return;
    }
    Buffer<Task> buckets;
    distribute_among(threads, items, items_of(task.run, !task.in_spare).data(), differing,
                     [&](std::uint32_t begin, std::uint32_t size) {
                       buckets.push_back({{task.run.begin + begin, size, task.run.depth}, !task.in_spare});
                     });
    queue_.add({buckets.data(), buckets.size()});
  }

  /// Sorts a small run to the end, in rounds. A round loads the keys of all its ties in one sweep, so that
  /// their cache misses overlap; sorting each tie to the end in turn would wait for them one by one.
  void finish(Task task, Scratch& scratch) {
    scratch.ties.clear();
    sort_round(task.run, task.in_spare, scratch.ties);
    while (!scratch.ties.empty()) {
      stop_.throw_if_asked();
      scratch.runs.swap(scratch.ties);
      scratch.ties.clear();
      load_keys(scratch);
      for (const Run& run : scratch.runs) sort_round(run, false, scratch.ties);
    }
  }

  void sort_round(Run run, bool in_spare, Buffer<Run>& ties) {
    const std::span<SortItem> items = items_of(run, in_spare);
    const std::span<SortItem> sorted = items_of(run);
    find_difference(items, run);
    sort_keys(items, items_of(run, !in_spare).data(), sorted.data());
    const auto next_depth = static_cast<std::uint32_t>(run.depth + sort_key_bytes);
    for (std::uint32_t begin = 0, end = 0; begin < run.size; begin = end) {
      for (end = begin + 1; end < run.size && sorted[end].key == sorted[begin].key;) ++end;
      if (end - begin > 1 && continues(sorted[begin]))
        ties.push_back({run.begin + begin, end - begin, next_depth});
    }
  }

  void load_keys(Scratch& scratch) {
    Buffer<std::uint32_t>& positions = scratch.positions;
    positions.clear();
    for (const Run& run : scratch.runs) {
      std::uint32_t* position = positions.extend(run.size);
      for (std::uint32_t at = run.begin; at < run.begin + run.size; ++at) {
        *position++ = at;
        items_[at].key = run.depth;  // Until its key is loaded, an item carries the depth to load it from.
      }
    }
    for (std::size_t i = 0; i < positions.size() + 2 * prefetch_distance; ++i) {
      if (i < positions.size()) prefetch_cell(cells_[items_[positions[i]].index]);
      if (i >= prefetch_distance && i - prefetch_distance < positions.size()) {
        const SortItem& item = items_[positions[i - prefetch_distance]];
        prefetch_block(cells_[item.index], static_cast<std::size_t>(item.key));
      }
      if (i >= 2 * prefetch_distance) {
        SortItem& item = items_[positions[i - 2 * prefetch_distance]];
        item.key = sort_key(cells_[item.index], static_cast<std::size_t>(item.key));
      }
    }
  }

  const Cells& cells_;
  /// Each task leaves its sorted items here, not in `spare_`.
  Buffer<SortItem> items_;
  Buffer<SortItem> spare_;
  TaskQueue<Task> queue_;
  Stop stop_;
};

}  // namespace detail

/// The indices of `cells` in byte order, with no-value cells last. Equal strings keep their order.
template <class Cells>
Buffer<std::uint32_t> argsort(const Cells& cells, detail::Workers workers) {
  if (auto order = detail::order_if_presorted(cells, workers.stop)) return std::move(*order);
  return detail::Sorter<Cells>(cells).run(workers);
}

/// The bits of the cells at `indices`. They still belong to whatever owns `cells`.
template <class Cells>
Buffer<Cell> cells_at(const Cells& cells, std::span<const std::uint32_t> indices, unsigned threads) {
  Buffer<Cell> chosen(indices.size());
  detail::split_among(threads, indices.size(), [&](unsigned, std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      if (i + 32 < end) detail::prefetch(&cells[indices[i + 32]]);
      chosen[i] = cells[indices[i]];
    }
  });
  return chosen;
}

template <class Cells>
Buffer<Cell> sorted_cells(const Cells& cells, unsigned threads) {
  const Buffer<std::uint32_t> order = argsort(cells, threads);
  return cells_at(cells, {order.data(), order.size()}, threads);
}

}  // namespace strcell

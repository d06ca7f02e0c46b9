// Finds repeated strings.
//
// One hash table over millions of strings would miss the cache on each. So (hash, index) pairs are first
// dealt into partitions whose tables fit in it, which gives each string the first one with its hash. The two
// are then compared, in order of index, so that only one of them is read at random.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <tuple>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../cell/cell.hpp"
#include "../cell/hash.hpp"

namespace strcell {
namespace detail {

template <class Cells, class Hash>
class RepeatFinder {
 public:
  RepeatFinder(const Cells& cells, const Hash& hash) : cells_(cells), hash_(hash), marks_(cells.size()) {}

  Buffer<bool> run(Workers workers) {
    deal(workers.threads, workers.stop);
    std::atomic<std::size_t> next{0};
    run_in_parallel(workers.threads, [&](unsigned) {
      Buffer<Entry> table;
      for (std::size_t partition = next++; partition + 1 < bounds_.size(); partition = next++) {
        workers.stop.throw_if_asked();
        match({entries_.data() + bounds_[partition], entries_.data() + bounds_[partition + 1]}, table);
      }
    });
    entries_.resize_exactly(0);
    Buffer<bool> repeats(cells_.size());
    for_each_piece(workers, cells_.size(), batch_size,
                   [&](std::size_t begin, std::size_t end) { compare(begin, end, repeats); });
    settle_collisions(repeats);
    return repeats;
  }

 private:
  struct Entry {
    std::uint32_t hash;
    std::uint32_t index;
  };

  static constexpr std::uint32_t none = 0xFFFFFFFF;
  static constexpr std::size_t entries_per_partition = 8192;
  static constexpr std::size_t batch_size = 2 * entries_per_partition;
  /// More streams of writes than this would themselves miss the cache.
  static constexpr std::size_t max_partitions = 1024;

  /// Fills `entries_` and `bounds_`. Each partition is in order of index.
  void deal(unsigned threads, Stop stop) {
    const std::size_t partitions = std::min(cells_.size() / entries_per_partition + 1, max_partitions);
    const auto partition_of = [&](std::uint64_t hash) {
      return static_cast<std::size_t>(hash * partitions >> 32);
    };
    Buffer<std::uint32_t> cursors(partitions * threads, 0);
    split_among(threads, cells_.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        stop.throw_if_asked();
        if (i + 16 < end) prefetch_content(cells_[i + 16]);
        marks_[i] = static_cast<std::uint32_t>(hash_(cells_[i]));
        ++cursors[thread * partitions + partition_of(marks_[i])];
      }
    });
    std::uint32_t total = 0;
    for (std::size_t partition = 0; partition < partitions; ++partition) {
      bounds_.push_back(total);
      for (unsigned thread = 0; thread < threads; ++thread) {
        total += std::exchange(cursors[thread * partitions + partition], total);
      }
    }
    bounds_.push_back(total);
    entries_.resize_exactly(cells_.size());
    split_among(threads, cells_.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        const std::uint32_t hash = std::exchange(marks_[i], none);
        entries_[cursors[thread * partitions + partition_of(hash)]++] = {hash, static_cast<std::uint32_t>(i)};
      }
    });
  }

  /// Marks each entry with the index of the first one that has its hash.
  void match(std::span<const Entry> entries, Buffer<Entry>& table) {
    table.clear();
    std::size_t distinct = 0;
    // In batches, so that a partition swollen by one string's repeats needs no more memory than another.
    for (std::size_t start = 0; start < entries.size(); start += batch_size) {
      const std::span<const Entry> batch =
          entries.subspan(start, std::min(batch_size, entries.size() - start));
      make_room(table, distinct + batch.size());
      for (const Entry& entry : batch) {
        Entry& slot = slot_for(table, entry.hash);
        if (slot.index == none) {
          slot = entry;
          ++distinct;
        } else {
          marks_[entry.index] = slot.index;
        }
      }
    }
  }

  void compare(std::size_t begin, std::size_t end, Buffer<bool>& repeats) {
    Buffer<std::uint32_t> marked(end - begin);
    std::size_t count = 0;
    for (std::size_t i = begin; i < end; ++i) {
      repeats[i] = marks_[i] != none;
      marked[count] = static_cast<std::uint32_t>(i);
      count += repeats[i] ? 1 : 0;
    }
    const auto first_of = [&](std::size_t at) -> const Cell& { return cells_[marks_[marked[at]]]; };
    for (std::size_t at = 0; at < count; ++at) {
      if (at + 24 < count) prefetch_cell(first_of(at + 24));
      if (at + 12 < count) prefetch_content(first_of(at + 12));
      if (cells_[marked[at]] == first_of(at)) continue;
      const std::lock_guard lock(mutex_);
      collisions_.push_back(marked[at]);
    }
  }

  /// The few strings that shared only a hash with the first can equal only each other.
  void settle_collisions(Buffer<bool>& repeats) noexcept {
    std::sort(collisions_.begin(), collisions_.end(), [&](std::uint32_t a, std::uint32_t b) {
      return std::tie(cells_[a], a) < std::tie(cells_[b], b);
    });
    for (std::size_t i = 0; i < collisions_.size(); ++i) {
      repeats[collisions_[i]] = i != 0 && cells_[collisions_[i]] == cells_[collisions_[i - 1]];
    }
  }

  /// The slot that has this hash, or the vacant one where it belongs.
  static Entry& slot_for(Buffer<Entry>& table, std::uint32_t hash) noexcept {
    const std::size_t mask = table.size() - 1;
    std::size_t at = hash & mask;
    while (table[at].index != none && table[at].hash != hash) at = (at + 1) & mask;
    return table[at];
  }

  /// Keeps the table at most half full.
  static void make_room(Buffer<Entry>& table, std::size_t entries) {
    const std::size_t slots = std::bit_ceil(entries) * 2;
    if (slots <= table.size()) return;
    const Buffer<Entry> old = table;
    table.clear();
    std::fill_n(table.extend(slots), slots, Entry{none, none});
    for (const Entry& entry : old) {
      if (entry.index != none) slot_for(table, entry.hash) = entry;
    }
  }

  const Cells& cells_;
  const Hash& hash_;
  /// For each string: at first its hash, and then the index of an earlier one with that hash, or `none`.
  Buffer<std::uint32_t> marks_;
  Buffer<Entry> entries_;
  Buffer<std::uint32_t> bounds_;
  std::mutex mutex_;
  Buffer<std::uint32_t> collisions_;
};

}  // namespace detail

/// For each of the canonical `cells`, whether an equal one comes before it.
template <class Cells, class Hash = Hasher>
Buffer<bool> find_repeats(const Cells& cells, detail::Workers workers,
                          const Hash& hash = Hasher::for_process()) {
  return detail::RepeatFinder<Cells, Hash>(cells, hash).run(workers);
}

}  // namespace strcell

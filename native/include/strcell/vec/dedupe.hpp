// Finds repeated strings.
//
// One hash table over millions of strings would miss the cache on each. So (hash, index) pairs are first
// dealt into partitions whose tables fit in it, and a string is read again only when its hash has a match.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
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
  RepeatFinder(const Cells& cells, const Hash& hash) : cells_(cells), hash_(hash) {}

  Buffer<bool> run(Workers workers) {
    deal(workers.threads);
    Buffer<bool> repeats(cells_.size(), false);
    std::atomic<std::size_t> next{0};
    run_in_parallel(workers.threads, [&](unsigned) {
      Scratch scratch;
      for (std::size_t partition = next++; partition + 1 < bounds_.size(); partition = next++) {
        workers.stop.throw_if_asked();
        std::span<Entry> open(entries_.data() + bounds_[partition], entries_.data() + bounds_[partition + 1]);
        while (open.size() > 1) open = settle(open, scratch, repeats);
      }
    });
    return repeats;
  }

 private:
  struct Entry {
    std::uint32_t hash;
    std::uint32_t index;
  };

  /// An entry, and the index of the first one with its hash.
  struct Match {
    Entry entry;
    std::uint32_t first;
  };

  struct Scratch {
    Buffer<Entry> table;
    Buffer<Match> matches;
  };

  static constexpr std::uint32_t vacant = 0xFFFFFFFF;
  static constexpr std::size_t entries_per_partition = 8192;
  static constexpr std::size_t batch_size = 2 * entries_per_partition;
  /// More streams of writes than this would themselves miss the cache.
  static constexpr std::size_t max_partitions = 1024;

  /// Fills `entries_` and `bounds_`. Each partition is in order of index.
  void deal(unsigned threads) {
    const std::size_t partitions = std::min(cells_.size() / entries_per_partition + 1, max_partitions);
    const auto partition_of = [&](std::uint64_t hash) {
      return static_cast<std::size_t>(hash * partitions >> 32);
    };
    Buffer<std::uint32_t> hashes(cells_.size());
    Buffer<std::uint32_t> cursors(partitions * threads, 0);
    split_among(threads, cells_.size(), [&](unsigned thread, std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        if (i + 16 < end && !cells_[i + 16].is_inline()) prefetch(cells_[i + 16].pointer());
        hashes[i] = static_cast<std::uint32_t>(hash_(cells_[i]));
        ++cursors[thread * partitions + partition_of(hashes[i])];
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
        entries_[cursors[thread * partitions + partition_of(hashes[i])]++] = {hashes[i],
                                                                              static_cast<std::uint32_t>(i)};
      }
    });
  }

  /// Settles the first entry with each hash, and those whose strings equal its string. Returns the few that
  /// shared only the hash, for another round.
  std::span<Entry> settle(std::span<Entry> entries, Scratch& scratch, Buffer<bool>& repeats) const {
    scratch.table.clear();
    std::size_t distinct = 0;
    std::size_t open = 0;
    // In batches, so that a partition swollen by one string's repeats needs no more memory than another.
    for (std::size_t start = 0; start < entries.size(); start += batch_size) {
      const std::span<Entry> batch = entries.subspan(start, std::min(batch_size, entries.size() - start));
      make_room(scratch.table, distinct + batch.size());
      scratch.matches.clear();
      for (const Entry& entry : batch) {
        Entry& slot = slot_for(scratch.table, entry.hash);
        if (slot.index == vacant) {
          slot = entry;
        } else {
          scratch.matches.push_back({entry, slot.index});
        }
      }
      distinct += batch.size() - scratch.matches.size();
      compare(scratch.matches, repeats, [&](const Entry& entry) { entries[open++] = entry; });
    }
    return entries.first(open);
  }

  template <class OnDifferent>
  void compare(const Buffer<Match>& matches, Buffer<bool>& repeats, const OnDifferent& on_different) const {
    for (std::size_t i = 0; i < matches.size(); ++i) {
      if (i + 16 < matches.size()) {
        prefetch(&cells_[matches[i + 16].entry.index]);
        prefetch(&cells_[matches[i + 16].first]);
      }
      if (i + 8 < matches.size()) {
        prefetch(cells_[matches[i + 8].entry.index].data());
        prefetch(cells_[matches[i + 8].first].data());
      }
      const Match& match = matches[i];
      if (cells_[match.entry.index] == cells_[match.first]) {
        repeats[match.entry.index] = true;
      } else {
        on_different(match.entry);
      }
    }
  }

  /// The slot that has this hash, or the vacant one where it belongs.
  static Entry& slot_for(Buffer<Entry>& table, std::uint32_t hash) noexcept {
    const std::size_t mask = table.size() - 1;
    std::size_t at = hash & mask;
    while (table[at].index != vacant && table[at].hash != hash) at = (at + 1) & mask;
    return table[at];
  }

  /// Keeps the table at most half full.
  static void make_room(Buffer<Entry>& table, std::size_t entries) {
    const std::size_t slots = std::bit_ceil(entries) * 2;
    if (slots <= table.size()) return;
    const Buffer<Entry> old = table;
    table.clear();
    std::fill_n(table.extend(slots), slots, Entry{vacant, vacant});
    for (const Entry& entry : old) {
      if (entry.index != vacant) slot_for(table, entry.hash) = entry;
    }
  }

  const Cells& cells_;
  const Hash& hash_;
  Buffer<Entry> entries_;
  Buffer<std::uint32_t> bounds_;
};

}  // namespace detail

/// For each of the canonical `cells`, whether an equal one comes before it.
template <class Cells, class Hash = Hasher>
Buffer<bool> find_repeats(const Cells& cells, detail::Workers workers,
                          const Hash& hash = Hasher::for_process()) {
  return detail::RepeatFinder<Cells, Hash>(cells, hash).run(workers);
}

}  // namespace strcell

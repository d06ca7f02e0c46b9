// Puts keys into a `HashIndex` on many threads, with the result that one thread would get.
//
// Keys come in *batches*, and a batch in *runs*. First any thread looks a run up, while nobody writes: so a
// key that is met a million times costs no lock and moves no cache line. What is not found is a *miss*. Then
// each segment of the index has one thread as its *owner*, which inserts its misses in the order of the
// batch, and so knows which of several equal ones came first.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../paged/cell_runs.hpp"
#include "find_each.hpp"

namespace strcell::detail {

/// Which of `owners` threads a page belongs to.
inline std::uint8_t owner_of_page(std::size_t page, unsigned owners) noexcept {
  return static_cast<std::uint8_t>(std::uint64_t{static_cast<std::uint32_t>(page) * 0x9E3779B9U} * owners >>
                                   32);
}

inline constexpr std::size_t max_owned = 64;

/// Calls `visit(indices)`, a few at a time and in order, for the places in `owners` that hold `owner`.
template <class Visit>
STRCELL_FLATTEN void for_each_owned(const Buffer<std::uint8_t>& owners, std::size_t owner,
                                    const Visit& visit) {
  constexpr std::size_t width = BaseLanes::width;
  std::array<std::uint32_t, max_owned> indices;
  for (std::size_t at = 0; at < owners.size();) {
    std::size_t count = 0;
    for (; owners.size() - at >= width && count + width <= indices.size(); at += width) {
      for (std::uint32_t found = BaseLanes::match(&owners[at], static_cast<std::uint8_t>(owner)); found != 0;
           found &= found - 1)
        indices[count++] = static_cast<std::uint32_t>(at + std::countr_zero(found));
    }
    for (; at < owners.size() && count < indices.size(); ++at) {
      if (owners[at] == owner) indices[count++] = static_cast<std::uint32_t>(at);
    }
    visit(std::span<const std::uint32_t>(indices.data(), count));
  }
}

class Indexer {
 public:
  static constexpr std::uint32_t absent = HashIndex::absent;

  struct alignas(64) Run {
    std::span<const Cell> keys;
    /// The position that its first key is inserted with. The others follow.
    std::uint32_t start = 0;
    /// For each key, the position of an equal one before it, or `absent`.
    Buffer<std::uint32_t> positions;
    /// For each miss, which key it is, its hash and its owner.
    Buffer<std::uint32_t> misses;
    Buffer<std::uint64_t> hashes;
    Buffer<std::uint8_t> owners;
  };

  /// What a miss may be equal to.
  enum class Rivals : std::uint8_t { none, batch, all };

  std::span<Run> runs() noexcept { return {runs_.data(), count_}; }
  unsigned owners() const noexcept { return owners_; }

  void begin_batch(std::size_t runs, unsigned threads) {
    if (runs_.size() < runs) runs_.resize(runs);
    count_ = runs;
    owners_ = threads;
  }

  /// On any thread. The keys must stay until the batch is done.
  template <class Known>
  void look_up(std::size_t number, std::span<const Cell> keys, const HashIndex& index, const Known& known) {
    Run& run = reset(number, keys);
    std::size_t count = 0;
    find_each(index, known, keys, [&](std::size_t i, std::uint64_t hash, std::uint32_t position) {
      run.positions[i] = position;
      run.misses[count] = static_cast<std::uint32_t>(i);
      run.hashes[count] = hash;
      count += position == absent ? 1 : 0;
    });
    run.misses.truncate(count);
    run.hashes.truncate(count);
    assign_owners(run, index);
  }

  /// In place of `look_up`, where few keys would be found.
  STRCELL_FLATTEN void miss_all(std::size_t number, std::span<const Cell> keys, const HashIndex& index) {
    Run& run = reset(number, keys);
    const large_string::Hash hash_of;
    for (std::uint32_t i = 0; i < keys.size(); ++i) {
      run.positions[i] = absent;
      run.misses[i] = i;
      run.hashes[i] = hash_of(keys[i]);
    }
    assign_owners(run, index);
  }

  /// Makes the batch ready for another index, which has the keys from before it.
  void retarget(const HashIndex& index, Workers workers) {
    for_each_task(workers, count_, [&](std::size_t number, unsigned) {
      Run& run = runs_[number];
      for (const std::uint32_t i : run.misses) run.positions[i] = absent;
      assign_owners(run, index);
    });
  }

  /// Numbers the batch's keys from `start`, and inserts the first of each kind among the misses. It calls
  /// `on_insert(owner, slot, position)` with the place in the index and that in the run, and
  /// `on_repeats(run, count)`, on any thread. False if a segment is full, which leaves the index unfit for
  /// use.
  template <class Known, class OnInsert, class OnRepeats>
  bool insert(HashIndex& index, const Known& known, std::uint32_t start, Rivals rivals, Workers workers,
              const OnInsert& on_insert, const OnRepeats& on_repeats) {
    std::uint32_t next = start;
    for (Run& run : runs())
      run.start = std::exchange(next, next + static_cast<std::uint32_t>(run.keys.size()));
    std::atomic<bool> fits{true};
    for_each_task(workers, owners_, [&](std::size_t owner, unsigned) {
      for (std::size_t number = 0; number < count_; ++number) {
        Run& run = runs_[number];
        std::size_t repeats = 0;
        for_each_owned(run.owners, owner, [&](std::span<const std::uint32_t> own) {
          std::array<HashIndex::Probe, max_owned> probes;
          for (std::size_t at = 0; at < own.size(); ++at) {
            prefetch_to_write(index.home_of(probes[at] = index.probe_for(run.hashes[own[at]])));
            prefetch_to_write(probes[at].segment);
          }
          for (std::size_t at = 0; at < own.size(); ++at) {
            const std::uint32_t i = run.misses[own[at]];
            const auto is_equal = [&](std::uint32_t position) {
              if (position < start) return rivals == Rivals::all && known[position] == run.keys[i];
              const Run& other = position >= run.start ? run : run_of(position);
              return other.keys[position - other.start] == run.keys[i];
            };
            const std::uint32_t first = rivals == Rivals::none ? absent : index.find(probes[at], is_equal);
            if (first != absent) {
              run.positions[i] = first;
              ++repeats;
            } else if (std::uint32_t* slot = index.try_insert(probes[at], run.start + i)) {
              on_insert(owner, slot, &run.positions[i]);
            } else {
              fits = false;
            }
          }
        });
        if (repeats != 0) on_repeats(number, repeats);
      }
    });
    return fits;
  }

  /// For a position that `insert` gave to a key of this batch.
  const Run& run_of(std::uint32_t position) const noexcept {
    return *(std::partition_point(runs_.data(), runs_.data() + count_,
                                  [&](const Run& run) { return run.start <= position; }) -
             1);
  }

 private:
  Run& reset(std::size_t number, std::span<const Cell> keys) {
    Run& run = runs_[number];
    run.keys = keys;
    run.positions.reset(keys.size());
    run.misses.reset(keys.size());
    run.hashes.reset(keys.size());
    return run;
  }

  STRCELL_FLATTEN void assign_owners(Run& run, const HashIndex& index) const {
    run.owners.reset(run.hashes.size());
    if (owners_ == 1 || index.capacity() == 0) return std::fill(run.owners.begin(), run.owners.end(), 0);
    for (std::size_t miss = 0; miss < run.hashes.size(); ++miss)
      run.owners[miss] = owner_of_page(index.page_of(run.hashes[miss]), owners_);
  }

  std::vector<Run> runs_;
  std::size_t count_ = 0;
  unsigned owners_ = 1;
};

/// An index of the first of each kind among `cells`, at their own positions, with room for at least `room`.
/// It calls `on_run(run)` for each page of them, on any thread, and for all again if it must start over.
template <class Cells, class OnRun>
HashIndex index_of(const Cells& cells, std::size_t room, Indexer::Rivals rivals, Workers workers,
                   const OnRun& on_run) {
  Team team(workers);
  Indexer indexer;
  const auto fill = [&](HashIndex& index) {
    const std::size_t pages_per_batch = 32 * std::size_t{workers.threads};
    for (std::size_t first = 0; first < pages_in(cells); first += pages_per_batch) {
      indexer.begin_batch(std::min(pages_per_batch, pages_in(cells) - first), workers.threads);
      for_each_task(workers, indexer.runs().size(), [&](std::size_t run, unsigned) {
        rivals == Indexer::Rivals::batch ? indexer.look_up(run, page_of(cells, first + run), index, cells)
                                         : indexer.miss_all(run, page_of(cells, first + run), index);
      });
      const auto ignore = [](auto&&...) {};
      const auto start = static_cast<std::uint32_t>(first * cells_per_page);
      if (!indexer.insert(index, cells, start, rivals, workers, ignore, ignore)) return false;
      if (rivals == Indexer::Rivals::none) continue;
      for_each_task(workers, indexer.runs().size(),
                    [&](std::size_t run, unsigned) { on_run(indexer.runs()[run]); });
    }
    return true;
  };
  // Only hashes that are far from even overflow a segment.
  for (;; room += room / 8) {
    if (HashIndex index(room, workers); fill(index)) return index;
  }
}

}  // namespace strcell::detail

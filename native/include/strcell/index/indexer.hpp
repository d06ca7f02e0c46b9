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
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../paged/cell_runs.hpp"
#include "find_each.hpp"

namespace strcell::detail {

/// Which of `owners` threads a page belongs to.
inline std::size_t owner_of(std::size_t page, std::size_t owners) noexcept {
  return static_cast<std::size_t>(std::uint64_t{static_cast<std::uint32_t>(page) * 0x9E3779B9U} * owners >>
                                  32);
}

class Indexer {
 public:
  static constexpr std::uint32_t absent = HashIndex::absent;

  struct Miss {
    union {
      IndexSegment::Page* segment;
      /// After `insert`: where the index has it, or null if it repeats another.
      std::uint32_t* slot;
    };
    /// All that a segment reads of it.
    std::uint32_t hash;
    /// Its index in the run.
    std::uint32_t key;
  };

  /// The part of a run that one owner has.
  struct alignas(64) Share {
    Buffer<Miss> misses;
    /// After `insert`: how many of them repeat another.
    std::uint32_t repeats = 0;
  };

  struct alignas(64) Run {
    std::span<const Cell> keys;
    /// The position that its first key is inserted with. The others follow.
    std::uint32_t start = 0;
    /// For each key, the position of an equal one before it, or `absent`.
    Buffer<std::uint32_t> positions;
    /// The first `miss_count` are the keys that were missed, in order.
    Buffer<std::uint32_t> missed;
    std::uint32_t miss_count = 0;
    std::vector<Share> shares;

    std::uint32_t repeat_count() const noexcept {
      std::size_t count = 0;
      for (const Share& share : shares) count += share.repeats;
      return static_cast<std::uint32_t>(count);
    }
  };

  /// What a miss may be equal to.
  enum class Rivals : std::uint8_t { none, batch };

  std::span<Run> runs() noexcept { return {runs_.data(), count_}; }

  void begin_batch(std::size_t runs, unsigned threads) {
    if (runs_.size() < runs) runs_.resize(runs);
    count_ = runs;
    owners_ = threads;
  }

  /// On any thread. The keys must stay until the batch is done.
  template <class Known>
  STRCELL_FLATTEN void look_up(std::size_t number, std::span<const Cell> keys, const HashIndex& index,
                               const Known& known) {
    Run& run = reset(number, keys);
    std::array<HashIndex::Probe, few_keys> probes;
    std::uint32_t* const positions = run.positions.data();
    std::uint32_t* const missed = run.missed.data();
    std::size_t count = 0;
    for (std::size_t start = 0; start < keys.size(); start += few_keys) {
      const std::size_t end = std::min(keys.size(), start + few_keys);
      find_few(index, known, keys.subspan(start, end - start), probes.data(), positions + start);
      const std::size_t first = count;
      for (std::size_t i = start; i < end; ++i) {
        missed[count] = static_cast<std::uint32_t>(i);
        count += positions[i] == absent ? 1 : 0;
      }
      for (std::size_t at = first; at < count; ++at) deal(run, probes[missed[at] - start], missed[at]);
    }
    run.miss_count = static_cast<std::uint32_t>(count);
  }

  /// In place of `look_up`, for keys that are known to be new. The index must have segments.
  void miss_all(std::size_t number, std::span<const Cell> keys, const HashIndex& index) {
    Run& run = reset(number, keys);
    std::iota(run.missed.begin(), run.missed.end(), 0U);
    run.miss_count = static_cast<std::uint32_t>(keys.size());
    deal_again(run, index);
  }

  /// Makes the batch ready for another index, which has the keys from before it.
  void retarget(const HashIndex& index, Workers workers) {
    for_each_task(workers, count_, [&](std::size_t number, unsigned) { deal_again(runs_[number], index); });
  }

  /// Numbers the batch's keys from `start`, and inserts the first of each kind among the misses. False if a
  /// segment is full, which leaves the index unfit for use.
  bool insert(HashIndex& index, std::uint32_t start, Rivals rivals, Workers workers) {
    std::uint32_t next = start;
    for (Run& run : runs())
      run.start = std::exchange(next, next + static_cast<std::uint32_t>(run.keys.size()));
    std::atomic<bool> fits{true};
    for_each_task(workers, owners_, [&](std::size_t owner, unsigned) {
      if (!insert_owned(index, owner, rivals == Rivals::batch ? start : absent)) fits = false;
    });
    return fits;
  }

  /// Once each key that was inserted has its final place in `positions`, gives it that in the index too, and
  /// gives it to the keys that repeat it.
  void renumber(Workers workers) {
    for_each_task(workers, owners_, [&](std::size_t owner, unsigned) {
      for (Run& run : runs()) {
        std::uint32_t* const positions = run.positions.data();
        for (const Miss& miss : run.shares[owner].misses) {
          if (miss.slot != nullptr) {
            *miss.slot = positions[miss.key];
          } else {
            const Run& first = positions[miss.key] >= run.start ? run : run_of(positions[miss.key]);
            positions[miss.key] = first.positions[positions[miss.key] - first.start];
          }
        }
      }
    });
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
    run.missed.reset(keys.size());
    run.shares.resize(owners_);
    clear_shares(run);
    return run;
  }

  static void clear_shares(Run& run) noexcept {
    for (Share& share : run.shares) {
      share.misses.clear();
      share.repeats = 0;
    }
  }

  /// A segment's address serves as its number.
  void deal(Run& run, HashIndex::Probe probe, std::uint32_t key) const {
    const std::size_t page = reinterpret_cast<std::uintptr_t>(probe.segment) >> 14;
    *run.shares[owner_of(page, owners_)].misses.extend(1) = {
        {probe.segment}, static_cast<std::uint32_t>(probe.hash), key};
  }

  STRCELL_FLATTEN void deal_again(Run& run, const HashIndex& index) const {
    clear_shares(run);
    const large_string::Hash hash_of;
    const HashIndex::Prober prober(index);
    std::array<HashIndex::Probe, few_keys> probes;
    for (std::size_t start = 0; start < run.miss_count; start += few_keys) {
      const std::span few(&run.missed[start], std::min(few_keys, run.miss_count - start));
      for (std::size_t at = 0; at < few.size(); ++at) probes[at].hash = hash_of(run.keys[few[at]]);
      for (std::size_t at = 0; at < few.size(); ++at) probes[at] = prober.probe_for(probes[at].hash);
      for (std::size_t at = 0; at < few.size(); ++at) {
        run.positions[few[at]] = absent;
        deal(run, probes[at], few[at]);
      }
    }
  }

  /// A miss is compared with the keys from `first_rival` on.
  STRCELL_FLATTEN bool insert_owned(const HashIndex& index, std::size_t owner, std::uint32_t first_rival) {
    const HashIndex::Prober prober(index);
    std::size_t next_run = 0;
    const Miss* next = nullptr;
    const Miss* last = nullptr;
    const auto ask_for_next = [&] {
      for (; next == last; ++next_run) {
        if (next_run == count_) return;
        next = runs_[next_run].shares[owner].misses.begin();
        last = runs_[next_run].shares[owner].misses.end();
      }
      prefetch_to_write(prober.group_of({next->segment, next->hash}));
      prefetch_to_write(next++->segment);
    };
    for (int lead = 0; lead < 24; ++lead) ask_for_next();
    for (Run& run : runs()) {
      Share& share = run.shares[owner];
      for (Miss& miss : share.misses) {
        ask_for_next();
        const HashIndex::Probe probe{miss.segment, miss.hash};
        const auto is_equal = [&](std::uint32_t position) {
          if (position < first_rival) return false;
          const Run& other = position >= run.start ? run : run_of(position);
          return other.keys[position - other.start] == run.keys[miss.key];
        };
        const std::uint32_t first = first_rival == absent ? absent : prober.find(probe, is_equal);
        if (first == absent) {
          if ((miss.slot = prober.try_insert(probe, run.start + miss.key)) == nullptr) return false;
        } else {
          miss.slot = nullptr;
          run.positions[miss.key] = first;
          ++share.repeats;
        }
      }
    }
    return true;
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
      const auto start = static_cast<std::uint32_t>(first * cells_per_page);
      if (!indexer.insert(index, start, rivals, workers)) return false;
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

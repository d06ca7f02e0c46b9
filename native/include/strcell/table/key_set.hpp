#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "../base/parallel.hpp"
#include "../paged/paged_strings.hpp"
#include "hash_index.hpp"

namespace strcell {

/// Distinct strings in order of insertion, each at a position. Erasing one leaves a hole, a null cell, so
/// positions change only in `move`. A call that throws changes nothing.
///
/// A key is a canonical cell, as `PagedStrings::push_cell` takes. In a span of keys, nulls are skipped.
class KeySet {
 public:
  static constexpr std::uint32_t absent = detail::HashIndex::absent;

  KeySet() = default;

  /// Takes over `keys`, which must hold no null. Gives nothing if two are equal.
  static std::optional<KeySet> from_distinct(PagedStrings keys, detail::Workers workers = 1) {
    KeySet set;
    set.keys_ = std::move(keys);
    for (std::size_t room = set.end();; room += room / 8) {
      set.index_ = detail::HashIndex(room);
      const Indexing outcome = set.index_all(workers);
      if (outcome != Indexing::overflowed)
        return outcome == Indexing::done ? std::optional(std::move(set)) : std::nullopt;
    }
  }

  std::size_t size() const noexcept { return keys_.size() - keys_.nulls(); }
  /// One past the last position, holes included.
  std::size_t end() const noexcept { return keys_.size(); }
  const PagedStrings& cells() const noexcept { return keys_; }
  std::size_t index_bytes() const noexcept { return index_.memory_usage(); }
  std::size_t memory_usage() const noexcept { return keys_.memory_usage() + index_bytes(); }

  /// The first position from `position` on that is not a hole, or `end()`.
  std::size_t skip_holes(std::size_t position) const noexcept {
    return keys_.skip_nulls(std::max(position, leading_holes_));
  }

  std::uint64_t hash_of(const Cell& key) const noexcept { return hash_(key); }

  std::uint32_t find(const Cell& key) const noexcept { return find(key, hash_(key)); }
  std::uint32_t find(const Cell& key, std::uint64_t hash) const noexcept {
    return index_.find(hash, [&](std::uint32_t position) { return keys_[position] == key; });
  }

  /// Calls `visit(index, is_present)` for each key.
  template <class Visit>
  void test_each(std::span<const Cell> keys, const Visit& visit) const {
    for_each_hashed(keys,
                    [&](std::size_t i, std::uint64_t hash) { visit(i, find(keys[i], hash) != absent); });
  }

  template <class Visit>
  void for_each_run(const Visit& visit) const {
    keys_.for_each_run(visit);
  }

  /// Calls `visit(index, hash)` for each key, in batches whose cache misses overlap. It may add keys.
  template <class Visit>
  void for_each_hashed(std::span<const Cell> keys, const Visit& visit) const {
    std::array<std::uint64_t, 32> hashes;
    std::array<std::uint32_t, 32> likely;
    const bool is_cached = end() < 4096;
    for (std::size_t start = 0; start < keys.size(); start += hashes.size()) {
      const std::span<const Cell> batch = keys.subspan(start, std::min(hashes.size(), keys.size() - start));
      for (std::size_t i = 0; i < batch.size(); ++i) {
        hashes[i] = hash_(batch[i]);
        if (!is_cached) index_.prefetch_home(hashes[i]);
      }
      for (std::size_t i = 0; i < batch.size() && !is_cached; ++i) {
        likely[i] = index_.find(hashes[i], [](std::uint32_t) { return true; });
        if (likely[i] != absent) detail::prefetch_cell(keys_[likely[i]]);
      }
      for (std::size_t i = 0; i < batch.size() && !is_cached; ++i) {
        if (!batch[i].is_inline() && likely[i] != absent) detail::prefetch_content(keys_[likely[i]]);
      }
      for (std::size_t i = 0; i < batch.size(); ++i) {
        if (!batch[i].is_null()) visit(start + i, hashes[i]);
      }
    }
  }

  /// The key's position, which is the old `end()` if it is new.
  std::uint32_t add(const Cell& key) { return add(key, hash_(key)); }
  std::uint32_t add(const Cell& key, std::uint64_t hash) {
    if (const std::uint32_t known = find(key, hash); known != absent) return known;
    index_.make_room(hash, size(), HashAll{*this});
    const auto position = static_cast<std::uint32_t>(end());
    keys_.push_cell(key);
    index_.try_insert(hash, position);
    return position;
  }

  /// Adds all the keys of `source`, which has `for_each_run`, or if it throws, none. Calls `visit(index,
  /// position)` for each.
  template <class Source, class Visit>
  void add_all(const Source& source, const Visit& visit) {
    const std::size_t old_end = end();
    try {
      source.for_each_run([&](std::span<const Cell> keys, std::size_t first) {
        for_each_hashed(keys,
                        [&](std::size_t i, std::uint64_t hash) { visit(first + i, add(keys[i], hash)); });
      });
    } catch (...) {
      undo_adds(old_end);
      throw;
    }
  }

  /// Removes the keys from `old_end` on. It cannot fail if the set has not been copied since they were added.
  void undo_adds(std::size_t old_end) {
    for (std::size_t position = old_end; position < end(); ++position) {
      index_.erase(hash_(keys_[position]), static_cast<std::uint32_t>(position));
    }
    keys_.truncate(old_end);
  }

  /// `hash` is that of the key at `position`, as it is for `move`.
  void erase(std::uint32_t position, std::uint64_t hash) {
    keys_.unshare(position);
    index_.erase(hash, position);
    keys_.set(position, Cell::null());
    if (position == leading_holes_) leading_holes_ = skip_holes(position);
  }

  /// Moves a key back into a hole.
  void move(std::uint32_t from, std::uint32_t to, std::uint64_t hash) {
    index_.unshare(hash);
    keys_.unshare(from);
    keys_.set(to, keys_[from]);
    keys_.set(from, Cell::null());
    index_.move(hash, from, to);
    leading_holes_ = std::min<std::size_t>(leading_holes_, to);
  }

  /// Drops the positions from `new_end` on, which must be holes.
  void drop_holes(std::size_t new_end) {
    keys_.truncate(new_end);
    leading_holes_ = std::min(leading_holes_, new_end);
  }

  /// Whether editing the key with this hash would copy a page of the index.
  bool shares_index_of(std::uint64_t hash) const noexcept { return index_.is_shared(hash); }
  void prefetch_index_of(std::uint64_t hash) const noexcept { index_.prefetch_home(hash); }
  void shrink_index_if_sparse() { index_.shrink_if_sparse(size(), HashAll{*this}); }

 private:
  enum class Indexing : std::uint8_t { done, repeated, overflowed };

  struct HashAll {
    const KeySet& set;

    void operator()(std::span<const std::uint32_t> positions, std::uint64_t* hashes) const noexcept {
      for (std::size_t i = 0; i < positions.size(); ++i) {
        if (i + 24 < positions.size()) detail::prefetch_cell(set.keys_[positions[i + 24]]);
        if (i + 10 < positions.size()) detail::prefetch_content(set.keys_[positions[i + 10]]);
        hashes[i] = set.hash_(set.keys_[positions[i]]);
      }
    }
  };

  /// In rounds, the threads hash a share of the keys each, and then fill a share of the segments each.
  Indexing index_all(detail::Workers workers) {
    struct Hashed {
      std::uint64_t hash;
      std::uint32_t position;
    };
    constexpr std::size_t round_size = 1 << 19;
    std::atomic<Indexing> outcome{Indexing::done};
    Buffer<std::uint64_t> hashes(std::min(round_size, end()));
    Buffer<std::uint8_t> owners(hashes.size());
    for (std::size_t first = 0; first < end() && outcome == Indexing::done; first += hashes.size()) {
      hashes.truncate(std::min(round_size, end() - first));
      detail::for_each_piece(workers, hashes.size(), 16384, [&](std::size_t begin, std::size_t stop) {
        for (std::size_t i = begin; i < stop; ++i) {
          hashes[i] = hash_(keys_[first + i]);
          owners[i] = static_cast<std::uint8_t>(index_.page_of(hashes[i]) % 256 * workers.threads / 256);
        }
      });
      detail::run_in_parallel(workers.threads, [&](unsigned thread) {
        std::array<Hashed, 32> batch;
        for (std::size_t next = 0; next < hashes.size();) {
          std::size_t count = 0;
          for (; next < hashes.size() && count < batch.size(); ++next) {
            batch[count] = {hashes[next], static_cast<std::uint32_t>(first + next)};
            count += owners[next] == thread ? 1 : 0;
          }
          for (const Hashed& own : std::span(batch.data(), count)) index_.prefetch_home(own.hash);
          for (const Hashed& own : std::span(batch.data(), count)) {
            if (find(keys_[own.position], own.hash) != absent)
              outcome = Indexing::repeated;
            else if (!index_.try_insert(own.hash, own.position))
              outcome = Indexing::overflowed;
          }
        }
      });
    }
    return outcome;
  }

  detail::large_string::Hash hash_;
  PagedStrings keys_;
  /// Holds the position of each key, and of no hole.
  detail::HashIndex index_;
  /// All positions before this are holes. It lets a queue find its oldest key at once.
  std::size_t leading_holes_ = 0;
};

}  // namespace strcell

#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <utility>

#include "../base/parallel.hpp"
#include "../index/indexer.hpp"
#include "../paged/paged_strings.hpp"

namespace strcell {

/// Distinct strings in order of insertion, each at a position. Erasing one leaves a hole, a null cell, so
/// positions change only in `move`. A call that throws changes nothing.
///
/// A key is a canonical cell, as `PagedStrings::push_cell` takes. In a span of keys, nulls are skipped.
class KeySet {
 public:
  static constexpr std::uint32_t absent = detail::HashIndex::absent;

  KeySet() = default;

  /// `index` must have the position of each of `keys`, which are distinct and hold no null.
  KeySet(PagedStrings keys, detail::HashIndex index) noexcept
      : keys_(std::move(keys)), index_(std::move(index)) {}

  /// Takes over `keys`, which must hold no null. Gives nothing if two are equal.
  static std::optional<KeySet> from_distinct(PagedStrings keys, detail::Workers workers = 1) {
    std::atomic<bool> has_repeat{false};
    detail::HashIndex index = detail::index_of(
        keys, keys.size(), detail::Indexer::Rivals::batch, workers, [&](const detail::Indexer::Run& run) {
          // Only `absent` has every bit.
          if (std::reduce(run.positions.begin(), run.positions.end(), absent, std::bit_and()) != absent)
            has_repeat = true;
        });
    return has_repeat ? std::nullopt : std::optional(KeySet(std::move(keys), std::move(index)));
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

  static std::uint64_t hash_of(const Cell& key) noexcept { return detail::large_string::Hash()(key); }

  std::uint32_t find(const Cell& key) const noexcept { return find(key, hash_of(key)); }
  std::uint32_t find(const Cell& key, std::uint64_t hash) const noexcept {
    if (index_.has_segments()) [[likely]] {
      // Nearly every search for an inline key ends at its first try, which then needs no loop.
      const detail::IndexSegment::Group& home = index_.home_of(hash);
      if (const std::uint32_t slots = home.slots_for(hash); slots != 0) {
        const std::uint32_t position = home.positions[std::countr_zero(slots)];
        if (keys_[position].same_bits(key)) [[likely]] {
          return position;
        }
      } else if (home.passed_by(hash) == 0) {
        return absent;
      }
    }
    return search(key, hash);
  }

  /// Calls `visit(index, is_present)` for each key.
  template <class Visit>
  void test_each(std::span<const Cell> keys, const Visit& visit) const {
    detail::find_each(index_, keys_, keys, [&](std::size_t i, std::uint64_t, std::uint32_t position) {
      if (!keys[i].is_null()) visit(i, position != absent);
    });
  }

  template <class Visit>
  void for_each_run(const Visit& visit) const {
    keys_.for_each_run(visit);
  }

  /// The key's position, which is the old `end()` if it is new.
  std::uint32_t add(const Cell& key) { return add(key, hash_of(key)); }
  std::uint32_t add(const Cell& key, std::uint64_t hash) {
    const std::uint32_t known = find(key, hash);
    return known != absent ? known : append(key, hash);
  }

  /// Adds all the keys of `source`, which has `for_each_run`, or if it throws, none. Calls `visit(index,
  /// position)` for each.
  template <class Source, class Visit>
  void add_all(const Source& source, const Visit& visit) {
    const std::size_t old_end = end();
    try {
      source.for_each_run([&](std::span<const Cell> keys, std::size_t first) {
        detail::find_each(index_, keys_, keys,
                          [&](std::size_t i, std::uint64_t hash, std::uint32_t position) {
                            if (!keys[i].is_null())
                              visit(first + i, position != absent ? position : add(keys[i], hash));
                          });
      });
    } catch (...) {
      undo_adds(old_end);
      throw;
    }
  }

  /// Removes the keys from `old_end` on. It cannot fail if the set has not been copied since they were added.
  void undo_adds(std::size_t old_end) {
    for (std::size_t position = old_end; position < end(); ++position) {
      index_.erase(hash_of(keys_[position]), static_cast<std::uint32_t>(position));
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
  STRCELL_NOINLINE std::uint32_t search(Cell key, std::uint64_t hash) const noexcept {
    return index_.find(hash, [&](std::uint32_t position) { return keys_[position] == key; });
  }

  STRCELL_NOINLINE std::uint32_t append(const Cell& key, std::uint64_t hash) {
    const auto position = static_cast<std::uint32_t>(end());
    index_.add(hash, position, size(), HashAll{*this}, [&] { keys_.push_cell(key); });
    return position;
  }

  struct HashAll {
    const KeySet& set;

    void operator()(std::span<const std::uint32_t> positions, std::uint64_t* hashes) const noexcept {
      for (std::size_t i = 0; i < positions.size(); ++i) {
        if (i + 24 < positions.size()) detail::prefetch_cell(set.keys_[positions[i + 24]]);
        if (i + 10 < positions.size()) detail::prefetch_content(set.keys_[positions[i + 10]]);
        hashes[i] = hash_of(set.keys_[positions[i]]);
      }
    }
  };

  PagedStrings keys_;
  /// Holds the position of each key, and of no hole.
  detail::HashIndex index_;
  /// All positions before this are holes. It lets a queue find its oldest key at once.
  std::size_t leading_holes_ = 0;
};

}  // namespace strcell

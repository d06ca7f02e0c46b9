#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <span>
#include <utility>

#include "../cell/hash.hpp"
#include "../vec/string_vec.hpp"
#include "hash_index.hpp"

namespace strcell {

/// Distinct strings in order of insertion, each at a position. Erasing one leaves a hole, a null cell, so
/// positions change only in `compact`.
///
/// A key is a canonical cell of UTF-8, as `StringVec::push_cell` takes. In a span of keys, nulls are skipped.
class KeySet {
 public:
  static constexpr std::uint32_t absent = detail::HashIndex::absent;

  KeySet() = default;

  /// Takes over `keys`, which must hold no null. Gives nothing if two are equal.
  static std::optional<KeySet> from_distinct(StringVec keys) {
    KeySet set;
    set.keys_ = std::move(keys);
    set.index_.reset(set.end());
    set.for_each_hashed(set.cells(), false, [&](std::size_t position, std::uint64_t hash) {
      if (set.find(set.keys_[position], hash) != absent) return;
      set.index_.insert(hash, static_cast<std::uint32_t>(position));
      ++set.size_;
    });
    return set.size() == set.end() ? std::optional(std::move(set)) : std::nullopt;
  }

  std::size_t size() const noexcept { return size_; }
  /// One past the last position, holes included.
  std::size_t end() const noexcept { return keys_.size(); }
  std::span<const Cell> cells() const noexcept { return keys_.cells(); }
  std::size_t memory_usage() const noexcept { return keys_.memory_usage() + index_.memory_usage(); }

  /// The first position from `position` on that is not a hole, or `end()`.
  std::size_t skip_holes(std::size_t position) const noexcept {
    position = std::clamp(position, leading_holes_, end());
    while (position < end() && keys_[position].is_null()) ++position;
    return position;
  }

  std::uint32_t find(const Cell& key) const noexcept { return find(key, (*hash_)(key)); }

  /// Calls `visit(index, is_present)` for each key.
  template <class Visit>
  void test_each(std::span<const Cell> keys, const Visit& visit) const {
    for_each_hashed(keys, true,
                    [&](std::size_t i, std::uint64_t hash) { visit(i, find(keys[i], hash) != absent); });
  }

  template <class Visit>
  void for_each_run(const Visit& visit) const {
    visit(cells(), std::size_t{0});
  }

  /// The key's position, which is the old `end()` if it is new.
  std::uint32_t add(const Cell& key) { return add(key, (*hash_)(key)); }

  /// Adds all the keys of `source`, which has `for_each_run`, or if it throws, none. Calls `visit(index,
  /// position)` for each.
  template <class Source, class Visit>
  void add_all(const Source& source, const Visit& visit) {
    const std::size_t old_end = end();
    try {
      source.for_each_run([&](std::span<const Cell> keys, std::size_t first) {
        for_each_hashed(keys, true,
                        [&](std::size_t i, std::uint64_t hash) { visit(first + i, add(keys[i], hash)); });
      });
    } catch (...) {
      for (; end() > old_end; keys_.truncate(end() - 1), --size_) {
        index_.erase((*hash_)(keys_[end() - 1]), static_cast<std::uint32_t>(end() - 1));
      }
      throw;
    }
  }

  /// The position that is now a hole, or `absent`.
  std::uint32_t erase(const Cell& key) noexcept {
    const std::uint64_t hash = (*hash_)(key);
    const std::uint32_t position = find(key, hash);
    if (position == absent) return absent;
    index_.erase(hash, position);
    keys_.set(position, Cell::null());
    --size_;
    if (position == leading_holes_) leading_holes_ = skip_holes(position);
    return position;
  }

  /// Whether `compact` is due. Calling it only then takes constant time for each erased key.
  bool is_sparse() const noexcept { return end() - size_ > size_ + 16; }

  /// In rising order.
  Buffer<std::uint32_t> holes() const {
    Buffer<std::uint32_t> positions;
    positions.reserve_more(end() - size_);
    for (std::uint32_t at = 0; at < end(); ++at) {
      if (keys_[at].is_null()) positions.push_back(at);
    }
    return positions;
  }

  /// Closes the holes, and gives back their memory.
  void compact() noexcept {
    keys_.remove_if([this](std::size_t position) { return keys_[position].is_null(); });
    leading_holes_ = 0;
    try {
      index_.reset(std::min(index_.capacity(), grown(size_)));
    } catch (const std::bad_alloc&) {
      index_.clear();
    }
    index_all();
  }

 private:
  static std::size_t grown(std::size_t size) noexcept { return size + size / 2; }

  std::uint32_t find(const Cell& key, std::uint64_t hash) const noexcept {
    return index_.find(hash, [&](std::uint32_t position) { return keys_[position] == key; });
  }

  std::uint32_t add(const Cell& key, std::uint64_t hash) {
    if (const std::uint32_t known = find(key, hash); known != absent) return known;
    if (size_ == index_.capacity()) [[unlikely]] {
      // The index is rebuilt from the keys, in its own memory, so growth never holds two of them. Counting
      // the holes keeps the rebuilds rare even if the set is never compacted.
      index_.reset(grown(end()));
      index_all();
    }
    const auto position = static_cast<std::uint32_t>(end());
    keys_.push_cell(key);
    index_.insert(hash, position);
    ++size_;
    return position;
  }

  void index_all() noexcept {
    for_each_hashed(cells(), false, [this](std::size_t position, std::uint64_t hash) {
      index_.insert(hash, static_cast<std::uint32_t>(position));
    });
  }

  /// Calls `visit(index, hash)` for each key, in batches whose cache misses overlap.
  template <class Visit>
  void for_each_hashed(std::span<const Cell> keys, bool expects_matches, const Visit& visit) const {
    std::array<std::uint64_t, 32> hashes;
    for (std::size_t start = 0; start < keys.size(); start += hashes.size()) {
      const std::size_t count = std::min(hashes.size(), keys.size() - start);
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t ahead = start + i + hashes.size();
        if (ahead < keys.size() && keys[ahead].is_heap()) detail::prefetch(keys[ahead].pointer());
        hashes[i] = (*hash_)(keys[start + i]);
        index_.prefetch_home(hashes[i]);
      }
      for (std::size_t i = 0; i < count && expects_matches; ++i) {
        index_.find(hashes[i], [this](std::uint32_t position) {
          detail::prefetch(&keys_[position]);
          return true;
        });
      }
      for (std::size_t i = 0; i < count; ++i) {
        if (!keys[start + i].is_null()) visit(start + i, hashes[i]);
      }
    }
  }

  const Hasher* hash_ = &Hasher::for_process();
  StringVec keys_;
  /// Holds the position of each key, and of no hole.
  detail::HashIndex index_;
  std::size_t size_ = 0;
  /// All positions before this are holes. It lets a queue find its oldest key at once.
  std::size_t leading_holes_ = 0;
};

}  // namespace strcell

// Finds 32-bit positions by hash. It holds no keys, and takes 8.7 bytes for each at any large size.
//
// A *group* is one cache line:  | 12 tags | passed | unused | passers 2 | 12 positions |
//
// A tag is 8 bits of the hash, or 0 for a free slot. A position goes in the first group with room, from its
// home group on. In each full one on the way, it counts itself in `passed`, and sets the bit of `passers`
// that its hash picks. So a search ends at the first group that lacks its bit. Erasing leaves no tombstone,
// since the bits are cleared when the count is 0 again.
//
// A *segment* is a page of 256 groups, and probing wraps within it. The index grows by splitting one segment
// in two, and shrinks by merging two, so no step takes longer in a large index than in a small one.
//
// The segments are split in turn, as in linear hashing: with n of them they are numbered n to 2n - 1, and the
// next split turns number n into 2n and 2n + 1. A hash is read as a point in [1, 2), whose leading bits are
// its segment's number. The points are made denser towards 1, as in Martin's spiral storage, so the segment
// whose turn it is to split is always the fullest. With even points, all would fill at once, and then all be
// half empty.
//
// Until it is given a position past the first few, it has no segment. It only *lists* which of those it
// holds, and a search tries each.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <utility>

#include "../base/error.hpp"
#include "../base/parallel.hpp"
#include "../base/simd.hpp"
#include "../paged/page_tree.hpp"
#include "index_segment.hpp"

namespace strcell::detail {

/// `hash_all(positions, hashes)`, where a call takes it, writes the hash of the key at each position.
class HashIndex {
 public:
  static constexpr std::uint32_t absent = IndexSegment::absent;
  static constexpr double bytes_per_position = 8.7;

  HashIndex() noexcept = default;

  /// Empty, with the segments for `size` positions.
  HashIndex(std::size_t size, Workers workers) {
    if (size == 0) return;
    const std::size_t groups =
        std::min(std::bit_ceil((size - 1) / positions_per_group + 1), IndexSegment::max_groups);
    segments_ = PageTree<IndexSegment::Page>::of((size - 1) / positions_per_segment + 1, workers,
                                                 [&](std::size_t) { return IndexSegment::create(groups); });
    group_mask_ = static_cast<std::uint32_t>(groups - 1);
  }

  std::size_t memory_usage() const noexcept { return segments_.memory_usage(); }

  /// How many positions it is meant for.
  std::uint64_t capacity() const noexcept {
    return std::uint64_t{segments_.size()} *
           std::min((std::size_t{group_mask_} + 1) * positions_per_group, positions_per_segment);
  }

  bool has_segments() const noexcept { return segments_.size() != 0; }

  /// The position with this hash for which `is_sought(position)` holds, or `absent`.
  template <class IsSought>
  std::uint32_t find(std::uint64_t hash, const IsSought& is_sought) const noexcept {
    if (has_segments()) [[likely]] {
      return IndexSegment::find(segments_[page_of(hash)], group_mask_, hash, is_sought);
    }
    return find_listed(is_sought);
  }

  /// The search for one hash, whose segment is then worked out only once.
  struct Probe {
    IndexSegment::Page* segment;
    std::uint64_t hash;
  };

  /// For many searches in an index that has segments, and meanwhile keeps them. It is a local copy of what
  /// each search would otherwise read again.
  class Prober {
   public:
    explicit Prober(const HashIndex& index) noexcept
        : segments_(index.segments_.view()), count_(index.segments_.size()), mask_(index.group_mask_) {}

    Probe probe_for(std::uint64_t hash) const noexcept {
      return {const_cast<IndexSegment::Page*>(&segments_[page_of_number(number_of(hash, count_))]), hash};
    }

    const IndexSegment::Group* group_of(Probe probe, std::size_t steps = 0) const noexcept {
      return IndexSegment::home(*probe.segment, mask_, probe.hash, steps);
    }

    template <class IsSought>
    std::uint32_t find(Probe probe, const IsSought& is_sought) const noexcept {
      return IndexSegment::find(*probe.segment, mask_, probe.hash, is_sought);
    }

    /// Only for an index that has never been copied. Threads may insert into different segments.
    std::uint32_t* try_insert(Probe probe, std::uint32_t position) const noexcept {
      return IndexSegment::try_insert(*probe.segment, mask_, probe.hash, position);
    }

   private:
    PageTree<IndexSegment::Page>::View segments_;
    std::size_t count_;
    std::size_t mask_;
  };

  /// The index must have segments.
  const IndexSegment::Group& home_of(std::uint64_t hash) const noexcept {
    return *IndexSegment::home(segments_[page_of(hash)], group_mask_, hash);
  }

  void prefetch_home(std::uint64_t hash) const noexcept {
    if (has_segments()) prefetch(&home_of(hash));
  }

  bool is_shared(std::uint64_t hash) const noexcept {
    return has_segments() && segments_.is_shared(page_of(hash));
  }

  /// After this, `erase` and `move` with the same hash cannot fail.
  void unshare(std::uint64_t hash) {
    if (has_segments()) segments_.unshared(page_of(hash));
  }

  /// Calls `store()`, and adds `position` to the `size` that it holds. If either throws, it adds nothing.
  template <class HashAll, class Store>
  void add(std::uint64_t hash, std::uint32_t position, std::size_t size, const HashAll& hash_all,
           const Store& store) {
    const bool is_listed = !has_segments() && position < max_listed;
    IndexSegment::Page* segment = is_listed ? nullptr : &make_room(hash, size, hash_all);
    store();
    is_listed ? toggle(position) : void(IndexSegment::try_insert(*segment, group_mask_, hash, position));
  }

  /// Grows if it holds `size` positions. After this, `try_insert` with the same hash cannot fail.
  /// Gives the hash's segment.
  template <class HashAll>
  IndexSegment::Page& make_room(std::uint64_t hash, std::size_t size, const HashAll& hash_all) {
    if (size >= capacity()) [[unlikely]] {
      grow(hash_all);
    }
    for (;; grow(hash_all)) {
      IndexSegment::Page& segment = segments_.unshared(page_of(hash));
      if (segment.count != IndexSegment::slots(group_mask_)) return segment;
      // Only hashes that are far from even fill a segment before its turn.
      if (capacity() / 8 > size) throw Error(ErrorCode::capacity, "too many keys have the same hash");
    }
  }

  /// Where the position now is, or null if its segment is full.
  std::uint32_t* try_insert(std::uint64_t hash, std::uint32_t position) {
    return IndexSegment::try_insert(segments_.unshared(page_of(hash)), group_mask_, hash, position);
  }

  /// The position must be there, as for `move`.
  void erase(std::uint64_t hash, std::uint32_t position) {
    if (!has_segments()) return toggle(position);
    IndexSegment::erase(segments_.unshared(page_of(hash)), group_mask_, hash, position);
  }

  /// `to` must be below `from`.
  void move(std::uint64_t hash, std::uint32_t from, std::uint32_t to) {
    if (!has_segments()) {
      toggle(from);
      return toggle(to);
    }
    IndexSegment::move(segments_.unshared(page_of(hash)), group_mask_, hash, from, to);
  }

  /// Takes one step towards the size that suits `size` positions.
  template <class HashAll>
  void shrink_if_sparse(std::size_t size, const HashAll& hash_all) {
    const std::size_t count = segments_.size();
    if (count == 1 && group_mask_ != 0 && size < capacity() / 4)
      return resize_only_segment((group_mask_ + 1) / 2, hash_all);
    if (count <= 1 || size >= (count - 1) * (positions_per_segment * 2 / 3)) return;
    const std::size_t kept = page_of_number(count - 1);
    if (segments_[kept].count + segments_[count - 1].count > IndexSegment::slots(group_mask_)) return;
    Segment merged = IndexSegment::create(IndexSegment::max_groups);
    for (const std::size_t page : {kept, count - 1}) {
      rehash(page, hash_all, [&](std::uint64_t hash, std::uint32_t position) {
        IndexSegment::try_insert(*merged, group_mask_, hash, position);
      });
    }
    segments_.unshare_shelf(kept);
    segments_.truncate(count - 1);
    segments_.replace(kept, std::move(merged));
  }

 private:
  using Segment = PageRef<IndexSegment::Page>;

  static constexpr std::size_t positions_per_group = 10;
  /// On average. The fullest has 1 / ln 2 times as many, which is six standard deviations short of its 3,072
  /// slots.
  static constexpr std::size_t positions_per_segment = 1900;

  static constexpr std::uint32_t max_listed = 8;
  static_assert(max_listed < positions_per_group);

  std::size_t page_of(std::uint64_t hash) const noexcept {
    return segments_.size() == 1 ? 0 : page_of_number(number_of(hash, segments_.size()));
  }

  void toggle(std::uint32_t position) noexcept { listed_ ^= 1U << position; }

  template <class IsSought>
  std::uint32_t find_listed(const IsSought& is_sought) const noexcept {
    for (std::uint32_t left = listed_; left != 0; left &= left - 1) {
      const auto position = static_cast<std::uint32_t>(std::countr_zero(left));
      if (is_sought(position)) return position;
    }
    return absent;
  }

  /// The number of the hash's segment, among `count`.
  static std::size_t number_of(std::uint64_t hash, std::size_t count) noexcept {
    // 2 to the power of a fraction, by a cubic, in 32-bit fixed point.
    const std::uint64_t fraction = hash >> 32;
    const std::uint64_t square = fraction * fraction >> 32;
    const std::uint64_t point =
        (std::uint64_t{1} << 32) +
        ((fraction * 0xB1F2'0000 + square * (0x39E8'0000 + (fraction * 0x1425'0000 >> 32))) >> 32);
    const auto if_split = static_cast<std::size_t>(point >> (32 - std::bit_width(count)));
    return if_split >> (if_split / 2 < count ? 0 : 1);
  }

  /// The first half of a segment that is split stays on its page, and the second gets the next new one.
  static std::size_t page_of_number(std::size_t number) noexcept {
    return number >> std::countr_zero(number) >> 1;
  }

  /// Calls `visit(hash, position)` for all that a segment holds, or with none, all that is listed.
  template <class HashAll, class Visit>
  void rehash(std::size_t page, const HashAll& hash_all, const Visit& visit) const {
    std::array<std::uint32_t, IndexSegment::slots(IndexSegment::max_groups - 1) + 1> positions;
    std::array<std::uint64_t, positions.size()> hashes;
    std::size_t count = has_segments() ? IndexSegment::list(segments_[page], positions.data()) : 0;
    for (std::uint32_t left = listed_; left != 0; left &= left - 1)
      positions[count++] = static_cast<std::uint32_t>(std::countr_zero(left));
    hash_all(std::span<const std::uint32_t>(positions.data(), count), hashes.data());
    for (std::size_t i = 0; i < count; ++i) visit(hashes[i], positions[i]);
  }

  template <class HashAll>
  STRCELL_NOINLINE void grow(const HashAll& hash_all) {
    const std::size_t count = segments_.size();
    if (count == 0) return resize_only_segment(1, hash_all);
    if (group_mask_ + 1 < IndexSegment::max_groups)
      return resize_only_segment(2 * (std::size_t{group_mask_} + 1), hash_all);
    const std::size_t page = page_of_number(count);
    Segment halves[] = {IndexSegment::create(IndexSegment::max_groups),
                        IndexSegment::create(IndexSegment::max_groups)};
    rehash(page, hash_all, [&](std::uint64_t hash, std::uint32_t position) {
      IndexSegment::try_insert(*halves[number_of(hash, count + 1) % 2], group_mask_, hash, position);
    });
    segments_.unshare_shelf(page);
    segments_.push_back(std::move(halves[1]));
    segments_.replace(page, std::move(halves[0]));
  }

  template <class HashAll>
  void resize_only_segment(std::size_t groups, const HashAll& hash_all) {
    Segment resized = IndexSegment::create(groups);
    rehash(0, hash_all, [&](std::uint64_t hash, std::uint32_t position) {
      IndexSegment::try_insert(*resized, groups - 1, hash, position);
    });
    has_segments() ? segments_.replace(0, std::move(resized)) : segments_.push_back(std::move(resized));
    group_mask_ = static_cast<std::uint32_t>(groups - 1);
    listed_ = 0;
  }

  PageTree<IndexSegment::Page> segments_;
  /// One less than the groups in a segment. Only a lone segment has fewer than 256.
  std::uint32_t group_mask_ = 0;
  /// A bit for each position that it holds without a segment.
  std::uint32_t listed_ = 0;
};

}  // namespace strcell::detail

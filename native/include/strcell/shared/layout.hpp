// Where everything is in a shared map. docs/shared-format.md defines the terms and gives the
// reasons. Files in it must open for good, so a change here needs a new version and a reader for both.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "../formats/encodings.hpp"
#include "../table/string_table.hpp"
#include "memory.hpp"

namespace strcell::shared {

/// Where a block starts, in granules from the start of the file. 0 is none.
using Ref = std::uint32_t;

inline constexpr std::uint32_t granule = 16;

constexpr Offset offset_of(Ref ref) noexcept { return Offset{ref} * granule; }

/// A bit for each lane. The shards of a lane, one in each extent at most, have one lock.
using Lanes = std::uint64_t;

constexpr Lanes only(unsigned lane) noexcept { return Lanes{1} << lane; }

inline constexpr std::uint64_t min_size = 1 << 16;
inline constexpr std::uint64_t max_size = std::uint64_t{1} << 35;
/// Chance could fill the index of a smaller extent.
inline constexpr std::uint64_t min_growth = 1 << 15;
inline constexpr std::size_t max_key_size = 0xFFFF;
inline constexpr std::uint64_t largest_entry = 1 << 30;

/// What a map is made with. An opening may have a `ttl` and `evicts` of its own.
struct Settings {
  KeyType keys = KeyType::text;
  ValueType values = ValueType::none;
  /// Of the first extent.
  std::uint64_t size = 0;
  /// In ms. 0 for none.
  std::uint64_t ttl = 0;
  bool evicts = false;

  bool is_valid() const noexcept {
    return keys <= KeyType::bytes && values != ValueType::none && values <= ValueType::json &&
           size >= min_size && size <= max_size;
  }
};

/// The words of the header that change. header.hpp has the rest.
namespace global {
/// 32 bits: twice the number of extents that have been added, less 1 while keys are moving to the last.
inline constexpr Offset stage = 72;
/// A hint: no urgency in any shard is higher.
inline constexpr Offset urgency = 136;
/// 32 bits: the session that is clearing the map, or 0.
inline constexpr Offset clearer = 144;
/// 32 bits that change during long work, so that others go on waiting for it.
inline constexpr Offset heartbeat = 148;
inline constexpr Offset recoveries = 152;
}  // namespace global

/// From the start of an extent. The header of the first is that of the file.
namespace extent {
/// The size of the map, up to and with this extent.
inline constexpr Offset end = 16;
/// A hint: the lanes whose shards in this extent have room to lend.
inline constexpr Offset lenders = 128;
inline constexpr Offset header_size = 256;
}  // namespace extent

/// From the start of a shard. The first cache line has all that most calls touch.
namespace field {
// Of 32 bits.
/// Used only in the first shard of a lane.
inline constexpr Offset lock = 0;
inline constexpr Offset journal_length = 4;
inline constexpr Offset building = 8;
inline constexpr Offset discarded = 12;
/// The block that eviction looks at next, or 0 before the first.
inline constexpr Offset hand = 16;
/// The granules of the listed blocks.
inline constexpr Offset free = 20;
// Of 64 bits.
/// A bit for each free list that is not empty.
inline constexpr Offset classes = 24;
inline constexpr Offset entries = 32;
/// Of keys and values.
inline constexpr Offset bytes = 40;
inline constexpr Offset hits = 48;
inline constexpr Offset misses = 56;
inline constexpr Offset evictions = 64;
inline constexpr Offset expirations = 72;
/// 32 bits: the slots that hold leases, which `entries` and `bytes` leave out.
inline constexpr Offset leases = 80;
/// 32 bits: the granules of pinned entries that the hand has passed over in this lap.
inline constexpr Offset spared = 84;
/// 64 refs.
inline constexpr Offset free_lists = 128;
inline constexpr Offset journal = 384;
inline constexpr Offset end = 1408;
}  // namespace field

/// In a lock, beside its holder's number: a call has waited long, so the next turn is for one that has
/// waited.
inline constexpr std::uint32_t awaited_bit = std::uint32_t{1} << 31;

constexpr std::uint32_t holder_in(std::uint32_t lock) noexcept { return lock & ~awaited_bit; }

/// From the start of a bucket. A slot's mark is its urgency above 20 bits of hash, and 0 if it is empty.
namespace bucket {
inline constexpr unsigned slots = 10;
inline constexpr Offset marks = 0;
inline constexpr Offset refs = 80;
/// 32 bits: at least the number of keys that found this bucket full, and went on to the next.
inline constexpr Offset passed = 120;
inline constexpr Offset size = 128;
}  // namespace bucket

/// The sizes of the shards of one extent. Its offsets are from the start of a shard.
struct Layout {
  static constexpr unsigned branches = 8;
  /// In granules. A smaller free block is not listed.
  static constexpr std::uint32_t min_piece = 2;

  static constexpr std::uint32_t min_block_for(ValueType values) noexcept {
    return values == ValueType::number ? 3 : 4;
  }

  Layout(std::uint64_t extent_size, ValueType values) noexcept
      : shards(static_cast<unsigned>(std::bit_floor(std::clamp<std::uint64_t>(extent_size >> 18, 1, 64)))),
        shard_size((extent_size - extent::header_size) / shards / bucket::size * bucket::size),
        min_block(min_block_for(values)) {
    // With the smallest entries, three slots in four are used. The tree takes under 10 bytes a bucket.
    buckets = static_cast<std::uint32_t>((shard_size - field::end) /
                                         (bucket::size + 10 + min_block * granule * bucket::slots * 3 / 4));
    Offset end = field::end;
    for (std::uint32_t nodes = buckets; nodes != 1; ++height) {
      levels[height] = end;
      nodes = (nodes + branches - 1) / branches;
      end += Offset{nodes} * branches * 8;
    }
    levels[height] = end;
    first_bucket = (end + 8 + bucket::size - 1) / bucket::size * bucket::size;
    arena = first_bucket + buckets * bucket::size;
    arena_granules = static_cast<std::uint32_t>((shard_size - arena) / granule);
    slack = std::min<std::uint32_t>(arena_granules / 128, 512);
  }

  unsigned shards = 0;
  Offset shard_size = 0;
  /// The least granules of a head, which bounds the number of entries.
  std::uint32_t min_block = 0;
  std::uint32_t buckets = 0;
  /// Of the tree: the first has a node for each bucket, and that at `height` is the root.
  std::array<Offset, 9> levels{};
  unsigned height = 0;
  Offset first_bucket = 0;
  Offset arena = 0;
  std::uint32_t arena_granules = 0;
  /// The free granules of an arena that may lie unused rather than take the pieces of a split entry.
  std::uint32_t slack = 0;
};

}  // namespace strcell::shared

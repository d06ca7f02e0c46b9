// A shared map at one stage of its growth.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hash.hpp"

namespace strcell::shared {

struct Shard {
  bool contains(Ref ref) const noexcept { return ref - start < end - start; }

  const Layout& layout;
  Offset base;
  /// Where its extent says which shards have room.
  Offset lenders;
  /// Of its arena.
  Ref start;
  Ref end;
  /// Among all shards, in order of address.
  unsigned number;
  /// Among those of its extent.
  unsigned lane;
};

/// A part of the file that was made at one time.
struct Extent {
  static Offset start_after(std::uint64_t size) noexcept {
    return (size + bucket::size - 1) / bucket::size * bucket::size;
  }

  Layout layout;
  Offset start;
  Offset end;
  unsigned first_shard;
  /// It takes from the extents before it the keys whose lot is below this, in proportion to its index.
  std::uint64_t share;
};

/// It never changes, and holds its own copy of all that was checked when it was made.
class View {
 public:
  static std::size_t extents_at(std::uint32_t stage) noexcept { return 1 + stage / 2 + stage % 2; }

  /// `ends` has the size that the map had with each extent.
  View(std::span<char> bytes, ValueType values, std::span<const std::uint64_t> ends, std::uint32_t at_stage)
      : memory(bytes.first(bytes.size() / granule * granule)),
        stage(at_stage),
        has_numbers(values == ValueType::number) {
    extents_.reserve(ends.size());
    std::uint64_t buckets = 0;
    for (const std::uint64_t end : ends) {
      const Offset start = extents_.empty() ? 0 : Extent::start_after(size());
      const Layout layout(end - start, values);
      const std::uint64_t added = std::uint64_t{layout.buckets} * layout.shards;
      buckets += added;
      add_shards(extents_.emplace_back(
          Extent{layout, start, end, static_cast<unsigned>(shards_.size()), (added << 32) / buckets}));
    }
  }
  View(const View&) = delete;
  View& operator=(const View&) = delete;

  std::uint64_t size() const noexcept { return extents_.back().end; }
  /// Of a key and its value together.
  std::uint64_t max_entry_size() const noexcept { return std::min(size() / 8, largest_entry); }
  std::span<const Extent> extents() const noexcept { return extents_; }
  std::span<const Shard> shards() const noexcept { return shards_; }
  std::span<const Shard> shards_of(const Extent& extent) const noexcept {
    return shards().subspan(extent.first_shard, extent.layout.shards);
  }
  const Shard& after(const Shard& shard) const noexcept {
    return shards_[(shard.number + 1) % shards_.size()];
  }

  unsigned lanes() const noexcept { return static_cast<unsigned>(locks_.size()); }
  Lanes all_lanes() const noexcept { return ~Lanes{0} >> (64 - lanes()); }
  Offset lock_of(unsigned lane) const noexcept { return locks_[lane]; }

  const Shard& home(Hash hash) const noexcept { return home_up_to(&extents_.back(), hash); }

  /// Whether some keys may still be in their former homes.
  bool is_moving() const noexcept { return stage % 2 != 0; }
  /// Where a key was at home before the last extent came. Only while it is moving.
  const Shard& former_home(Hash hash) const noexcept { return home_up_to(&extents_.back() - 1, hash); }

  STRCELL_NOINLINE const Shard& shard_of(Ref ref) const {
    const auto found = std::ranges::upper_bound(shards_, ref, {}, &Shard::end);
    expect_sound(found != shards_.end() && found->contains(ref));
    return *found;
  }

  /// Shows those who wait that long work goes on.
  void beat() const { memory.store(global::heartbeat, memory.load<std::uint32_t>(global::heartbeat) + 1); }

  const Memory memory;
  const std::uint32_t stage;
  const bool has_numbers;

 private:
  void add_shards(const Extent& added) {
    const Layout& layout = added.layout;
    for (unsigned lane = 0; lane < layout.shards; ++lane) {
      const Offset base = added.start + extent::header_size + lane * layout.shard_size;
      const auto start = static_cast<Ref>((base + layout.arena) / granule);
      shards_.push_back({layout, base, added.start + extent::lenders, start, start + layout.arena_granules,
                         added.first_shard + lane, lane});
      if (lane == locks_.size()) locks_.push_back(base + field::lock);
    }
  }

  const Shard& home_up_to(const Extent* last, Hash hash) const noexcept {
    const Extent* const first = extents_.data();
    while (last != first && hash.lot(static_cast<std::uint64_t>(last - first)) >= last->share) --last;
    return shards_[last->first_shard + hash.lane(last->layout.shards)];
  }

  std::vector<Extent> extents_;
  std::vector<Shard> shards_;
  std::vector<Offset> locks_;
};

}  // namespace strcell::shared

// Going through all of a shared map while others edit it, and even grow it. The steps divide the hashes and
// not the slots, so each key belongs to exactly one, wherever it has moved.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>

#include "attempt.hpp"

namespace strcell::shared {

struct Cursor {
  /// How many steps have been taken.
  std::uint64_t steps = 0;
  /// How many extents the map had at the first, which fixes the steps.
  std::uint64_t extents = 0;
};

/// The hashes of one lane whose positions are in a range. The lanes take turns, and each spreads its ranges
/// evenly. So one who deletes the first keys of a walk, again and again, does not crowd the rest into a part
/// of the index.
class Stretch {
 public:
  Stretch(std::span<const Extent> extents, std::uint64_t step) noexcept {
    std::uint64_t buckets = 0;
    for (const Extent& extent : extents) {
      lanes_ = std::max(lanes_, extent.layout.shards);
      buckets += std::uint64_t{extent.layout.buckets} * extent.layout.shards;
    }
    const std::uint64_t ranges = buckets / lanes_ / buckets_in_a_range + 1;
    if (step / lanes_ >= ranges) return;
    const std::uint64_t range = step / lanes_ * stride_for(ranges) % ranges;
    lane_ = static_cast<unsigned>(step % lanes_);
    from_ = (range << 32) / ranges;
    to_ = ((range + 1) << 32) / ranges;
  }

  bool is_past_the_end() const noexcept { return to_ == 0; }

  const Shard& first_shard(const View& view) const noexcept {
    return view.shards()[lane_ % view.extents().front().layout.shards];
  }

  /// Calls `visit(place, entry)` for all that these extents have of it, with every lock taken first.
  template <class Visit>
  void for_each(Call& call, std::span<const Extent> extents, const Visit& visit) const {
    Lanes locks = 0;
    for_each_shard(call.view, extents, [&](const Shard& shard) { locks |= only(shard.lane); });
    call.lock_each(locks);
    for_each_shard(call.view, extents, [&](const Shard& shard) { scan(call, shard, visit); });
  }

 private:
  static constexpr std::uint32_t buckets_in_a_range = 12;

  /// A step that visits each of `count` places once, and is near their golden section.
  static std::uint64_t stride_for(std::uint64_t count) noexcept {
    std::uint64_t stride = count * 618'034 / 1'000'000;
    while (std::gcd(stride, count) != 1) ++stride;
    return stride;
  }

  template <class Visit>
  void for_each_shard(const View& view, std::span<const Extent> extents, const Visit& visit) const {
    for (const Extent& extent : extents) {
      const std::span<const Shard> shards = view.shards_of(extent);
      for (std::size_t lane = lane_ % shards.size(); lane < shards.size(); lane += lanes_)
        visit(shards[lane]);
    }
  }

  template <class Visit>
  void scan(Call& call, const Shard& shard, const Visit& visit) const {
    const Index index(call.memory, shard);
    const auto prefetch = [&](Slot slot) { call.memory.prefetch(offset_of(index.head(slot))); };
    std::uint32_t number = Hash::bucket_at(from_, shard.layout);
    const std::uint32_t last = Hash::bucket_at(to_ - 1, shard.layout) - number;
    for (std::uint32_t done = 0; done < shard.layout.buckets; ++done, number = index.after(number)) {
      index.for_each_in(index.after(number), prefetch);
      index.for_each_in(number, [&](Slot slot) {
        const Entry entry = call.entry(index.head(slot));
        const Hash hash = entry.hash(call.session.hasher);
        if (hash.lane(lanes_) == lane_ && hash.position() >= from_ && hash.position() < to_)
          visit(Place{shard, slot, hash}, entry);
      });
      if (done >= last && index.passed(number) == 0) return;
    }
  }

  unsigned lanes_ = 1;
  unsigned lane_ = 0;
  std::uint64_t from_ = 0;
  std::uint64_t to_ = 0;
};

/// Runs `work(call, stretch)` for the next step. Gives false if none is left.
template <class Work>
bool take_step(const Session& session, Cursor& cursor, const Work& work) {
  const std::span<const Extent> extents = session.view().extents();
  if (cursor.extents == 0 || cursor.extents > extents.size()) cursor.extents = extents.size();
  const Stretch stretch(extents.first(static_cast<std::size_t>(cursor.extents)), cursor.steps);
  if (stretch.is_past_the_end()) return false;
  const auto home_in = [&](const View& view) -> const Shard& { return stretch.first_shard(view); };
  attempt(session, home_in, [&](Call& call) {
    work(call, stretch);
    return true;
  });
  ++cursor.steps;
  return true;
}

inline bool is_live_entry(Call& call, const Place& place) {
  return place.hash.kind == Kind::entry && !call.is_due(Index(call.memory, place.shard).urgency(place.slot));
}

}  // namespace strcell::shared

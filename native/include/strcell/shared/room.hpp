#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "eviction.hpp"

namespace strcell::shared {

[[noreturn]] STRCELL_NOINLINE inline void refuse_as_full() {
  throw Error(ErrorCode::capacity,
              "the shared map is full; delete entries, or open it with a larger maxBytes or with "
              "{ whenFull: \"evict\" }")
      .naming("maxBytes");
}

/// The free granules of an arena that an entry may have. Where nothing is evicted, some are kept for leases.
inline std::uint32_t room_for_entries(const Session& session, const Arena& arena) {
  const std::uint32_t free = arena.free_granules();
  return session.evicts ? free : free - std::min(free, arena.shard().layout.slack);
}

/// Finds the blocks for one new entry, in the order that docs/shared-format.md gives.
class RoomFinder {
 public:
  /// `kept` is the head of an entry that must not be evicted, or 0.
  RoomFinder(Call& call, Kind kind, Ref kept) noexcept
      : call_(call),
        view_(call.view),
        kind_(kind),
        kept_(kept),
        shard_(&call.home),
        steps_left_(call.memory.size() / granule) {}

  /// Puts blocks with room for `size` bytes of content on the home's `building` chain, and gives the first.
  Block build(std::uint64_t size) {
    if (size >= long_work) call_.lock_each(view_.all_lanes());
    const Block head = take(size + block::head_size, Form::unfinished, call_.base + field::building);
    for (Block last = head; size > last.room();) {
      size -= last.room();
      // A large entry takes its toll of each arena in turn.
      if (size > shard_->layout.shard_size / 64) shard_ = &view_.after(*shard_);
      call_.show_progress();
      last = take(size + block::piece_size, Form::piece, last.link());
    }
    return head;
  }

 private:
  /// The bytes from which an entry may have so much to evict that others would give up waiting.
  static constexpr std::uint64_t long_work = 4 << 20;

  /// A block of up to `size` bytes, whose ref is written at `link`.
  STRCELL_NOINLINE STRCELL_FLATTEN Block take(std::uint64_t size, Form form, Offset link) {
    least_ = form == Form::piece ? Layout::min_piece : shard_->layout.min_block;
    const std::uint32_t wanted = std::max(static_cast<std::uint32_t>((size + granule - 1) / granule), least_);
    const Ref ref = find(wanted, form);
    const Arena arena = call_.arena_of(ref);
    if (call_.memory.load<Ref>(link) == ref) return arena.block_at(ref);
    const Block taken = arena.take(call_.journal, ref, std::min(wanted, room_in(arena)), form);
    call_.journal.set<Ref>(taken.link(), 0);
    call_.journal.set(link, ref);
    call_.journal.commit();
    arena.advertise();
    return taken;
  }

  /// A free block that is large enough, or else one that is worth taking as a part. For a head, it may
  /// be one that has been recycled, and so is on the chain already.
  Ref find(std::uint32_t wanted, Form form) {
    for (const Shard* freed = shard_;;) {
      // Each step frees a block or moves a hand, so only damage uses them up.
      expect_sound(steps_left_-- != 0);
      if (const Ref ref = offer_of(*freed, wanted)) return ref;
      if (const Ref expired = reclaim_expired(call_, *shard_)) {
        freed = &view_.shard_of(expired);
      } else if (const Ref ref = borrowed(wanted)) {
        return ref;
      } else if (const Ref elsewhere = reclaim_expired_anywhere(call_)) {
        freed = &view_.shard_of(elsewhere);
      } else if (const Ref victim = next_victim()) {
        const bool is_recycled = evict(call_, victim, form == Form::piece ? 0 : wanted);
        prefetch_victim(call_, call_.arena(*shard_));
        if (is_recycled) return victim;
        freed = shard_;
      } else if (const Ref last = last_resort(wanted)) {
        return last;
      } else {
        freed = shard_ = &view_.after(*shard_);
      }
    }
  }

  Ref next_victim() { return call_.session.evicts ? victim_in(call_, call_.arena(*shard_), kept_) : 0; }

  std::uint32_t room_in(const Arena& arena) const {
    return kind_ == Kind::entry ? room_for_entries(call_.session, arena) : arena.free_granules();
  }

  Ref offer_of(const Shard& shard, std::uint32_t wanted) {
    const Arena arena = call_.arena(shard);
    const std::uint32_t room = room_in(arena);
    const Ref ref = room >= wanted ? arena.fitting(wanted) : 0;
    return ref == 0 && room >= least_ && arena.free_granules() > shard.layout.slack ? arena.largest(least_)
                                                                                    : ref;
  }

  Ref borrowed(std::uint32_t wanted) {
    const unsigned own = shard_->lane;
    for (const Extent& extent : view_.extents()) {
      const std::span<const Shard> shards = view_.shards_of(extent);
      const Lanes lenders = call_.memory.load<Lanes>(shards[0].lenders) & ~Lanes{0} >> (64 - shards.size());
      // From its own lane up, so that borrowers spread out, and mostly take their locks in order.
      for (Lanes left = std::rotr(lenders, static_cast<int>(own)); left != 0; left &= left - 1) {
        const Shard& shard = shards[(own + static_cast<unsigned>(std::countr_zero(left))) % 64];
        if (const Ref ref = offer_of(shard, wanted)) return ref;
        Arena(call_.memory, shard).advertise();
      }
    }
    return 0;
  }

  /// The best of all free blocks, those that dead sessions had taken included. With none, it gives 0 if there
  /// may be more to evict, and else throws.
  STRCELL_NOINLINE Ref last_resort(std::uint32_t wanted) {
    for (const Shard& shard : view_.shards()) {
      if (&shard != &call_.home && has_leftovers(call_.memory, shard)) release_leftovers(call_, shard);
    }
    const auto class_in = [&](const Shard& shard) {
      const Arena arena(call_.memory, shard);
      return room_in(arena) >= least_ ? arena.largest_class() : 0;
    };
    // Only damage or another session belies a hint, and then the lock is held, so this ends.
    for (std::size_t tries = 0; tries <= view_.shards().size(); ++tries) {
      const Shard& best = *std::ranges::max_element(view_.shards(), {}, class_in);
      if (class_in(best) < least_) break;
      const Arena arena = call_.arena(best);
      if (class_in(best) < least_) continue;
      if (const Ref ref = arena.fitting(wanted)) return ref;
      if (const Ref ref = arena.largest(least_)) return ref;
    }
    if (call_.session.evicts) return 0;
    release_chain(call_, call_.base + field::building);
    refuse_as_full();
  }

  Call& call_;
  const View& view_;
  Kind kind_;
  Ref kept_;
  /// Where it looks first, and evicts.
  const Shard* shard_;
  std::uint64_t steps_left_;
  /// The fewest granules that the block being sought may have.
  std::uint32_t least_ = 0;
};

}  // namespace strcell::shared

#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

#include "removal.hpp"

namespace strcell::shared {

[[noreturn]] STRCELL_NOINLINE inline void refuse_as_full() {
  throw Error(ErrorCode::capacity,
              "the shared map is full; delete entries, or make one with a larger maxBytes or with "
              "{ whenFull: \"evict\" }");
}

/// Finds the blocks for one new entry, in the order that docs/shared-format.md gives.
class RoomFinder {
 public:
  /// `spared` is the head of an entry that must not be evicted, or 0.
  RoomFinder(Call& call, Ref spared) noexcept
      : call_(call),
        layout_(call.session.layout),
        spared_(spared),
        shard_(call.home),
        steps_left_(call.memory.size() / granule) {}

  /// Puts blocks with room for `size` bytes of content on the home's `building` chain, and gives the first.
  Block build(std::uint64_t size) {
    if (size >= long_work) call_.lock_each(layout_.all());
    const Block head = take(size + block::head_size, Form::unfinished, call_.base + field::building);
    for (Block last = head; size > last.room();) {
      size -= last.room();
      // A large entry takes its toll of each arena in turn.
      if (size > layout_.shard_size / 64) shard_ = (shard_ + 1) % layout_.shards;
      call_.show_progress();
      last = take(size + block::piece_size, Form::piece, last.link());
    }
    return head;
  }

 private:
  /// The bytes from which an entry may have so much to evict that others would give up waiting.
  static constexpr std::uint64_t long_work = 4 << 20;

  /// A block of up to `size` bytes, whose ref is written at `link`.
  Block take(std::uint64_t size, Form form, Offset link) {
    least_ = form == Form::piece ? Layout::min_piece : layout_.min_block;
    const std::uint32_t wanted = std::max(static_cast<std::uint32_t>((size + granule - 1) / granule), least_);
    const Ref ref = find(wanted, form);
    const Arena arena = call_.arena_of(ref);
    if (call_.memory.load<Ref>(link) == ref) return arena.block_at(ref);
    const Block taken = arena.take(call_.journal, ref, wanted, form);
    call_.journal.set<Ref>(taken.link(), 0);
    call_.journal.set(link, ref);
    call_.journal.commit();
    arena.advertise();
    return taken;
  }

  /// A free block that is large enough, or else one that is worth taking as a part. For a head, it may
  /// be one that has been recycled, and so is on the chain already.
  Ref find(std::uint32_t wanted, Form form) {
    for (unsigned freed = shard_;;) {
      // Each step frees a block or moves a hand, so only damage uses them up.
      expect_sound(steps_left_-- != 0);
      if (const Ref ref = offer_of(freed, wanted)) return ref;
      if (const std::optional<unsigned> expired = reclaim_expired(call_, shard_)) {
        freed = *expired;
      } else if (const Ref ref = borrowed(wanted)) {
        return ref;
      } else if (const std::optional<unsigned> elsewhere = reclaim_expired_anywhere(call_)) {
        freed = *elsewhere;
      } else if (const Ref victim = next_victim()) {
        const bool is_recycled = evict(call_, victim, form == Form::piece ? 0 : wanted);
        prefetch_victim(call_, call_.arena(shard_));
        if (is_recycled) return victim;
        freed = shard_;
      } else if (const Ref last = last_resort(wanted)) {
        return last;
      } else {
        freed = shard_ = (shard_ + 1) % layout_.shards;
      }
    }
  }

  Ref next_victim() {
    return call_.session.settings.evicts ? victim_in(call_, call_.arena(shard_), spared_) : 0;
  }

  Ref offer_of(unsigned shard, std::uint32_t wanted) {
    const Arena arena = call_.arena(shard);
    const Ref ref = arena.fitting(wanted);
    return ref == 0 && arena.free_granules() > layout_.slack ? arena.largest(least_) : ref;
  }

  Ref borrowed(std::uint32_t wanted) {
    const Shards lenders = call_.memory.load<Shards>(global::lenders) & layout_.all();
    // From the next shard up, so that borrowers spread out, and mostly take their locks in order.
    for (Shards left = std::rotr(lenders, static_cast<int>(shard_)); left != 0; left &= left - 1) {
      const unsigned shard = (shard_ + static_cast<unsigned>(std::countr_zero(left))) % 64;
      if (const Ref ref = offer_of(shard, wanted)) return ref;
      Arena(call_.session, shard).advertise();
    }
    return 0;
  }

  /// The best of all free blocks, those that dead sessions had taken included. With none, it gives 0 if there
  /// may be more to evict, and else throws.
  Ref last_resort(std::uint32_t wanted) {
    for (unsigned shard = 0; shard < layout_.shards; ++shard) {
      if (shard != call_.home) release_leftovers(call_, shard);
    }
    // Only damage or another session belies a hint, and then the lock is held, so this ends.
    for (unsigned tries = 0; tries <= layout_.shards; ++tries) {
      const auto class_in = [&](unsigned shard) { return Arena(call_.session, shard).largest_class(); };
      unsigned best = shard_;
      for (unsigned shard = 0; shard < layout_.shards; ++shard) {
        if (class_in(shard) > class_in(best)) best = shard;
      }
      if (class_in(best) < least_) break;
      const Arena arena = call_.arena(best);
      if (const Ref ref = arena.fitting(wanted)) return ref;
      if (const Ref ref = arena.largest(least_)) return ref;
    }
    if (call_.session.settings.evicts) return 0;
    release_chain(call_, call_.base + field::building);
    refuse_as_full();
  }

  Call& call_;
  const Layout& layout_;
  Ref spared_;
  /// Where it looks first, and evicts.
  unsigned shard_;
  std::uint64_t steps_left_;
  /// The fewest granules that the block being sought may have.
  std::uint32_t least_ = 0;
};

}  // namespace strcell::shared

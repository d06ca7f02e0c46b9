// Choosing a live entry of a shared map to make room, and removing it.
#pragma once

#include <cstdint>
#include <optional>

#include "removal.hpp"

namespace strcell::shared {

/// Whether the hand passes over a pinned entry. It does until those have had three quarters of a lap, so that
/// new keys always have room in which to last.
inline bool spare(const Memory& memory, const Shard& shard, const Block& pinned) {
  const auto spared = memory.load<std::uint32_t>(shard.base + field::spared);
  if (spared >= shard.layout.arena_granules / 4 * 3) return false;
  memory.store(shard.base + field::spared, spared + pinned.granules);
  return true;
}

/// Moves an arena's hand on to a head to evict, other than `kept`. Gives 0 if it met none.
inline Ref victim_in(Call& call, const Arena& arena, Ref kept) {
  constexpr unsigned most_looks = 128;
  const Shard& shard = arena.shard();
  Ref victim = 0;
  std::uint32_t least_uses = UINT32_MAX;
  Ref hand = arena.hand();
  for (unsigned looks = 0; looks < most_looks && least_uses != 0; ++looks) {
    if (hand == arena.start()) call.memory.store<std::uint32_t>(shard.base + field::spared, 0);
    const Block seen = arena.block_at(hand);
    hand = arena.after(seen);
    if (seen.form != Form::head || seen.ref == kept) continue;
    const Entry entry = call.entry(seen.ref);
    if (entry.kind() != Kind::entry) continue;
    if ((entry.flags() & flag::pinned) != 0 && spare(call.memory, shard, seen)) continue;
    const std::uint32_t uses = entry.uses();
    if (uses != 0) entry.set_uses(uses - 1);
    if (uses >= least_uses) continue;
    victim = seen.ref;
    least_uses = uses;
  }
  arena.move_hand(hand);
  return victim;
}

/// The next victim's bucket can be on its way while other shards are used.
inline void prefetch_victim(Call& call, const Arena& arena) {
  const Block next = arena.block_at(arena.hand());
  if (next.form != Form::head) return;
  const Entry entry = call.entry(next.ref);
  if (entry.key_size() > next.room()) return;
  const Hash coming = entry.hash(call.session.hasher);
  const Shard& home = call.view.home(coming);
  const Index index(call.memory, home);
  call.memory.prefetch(offset_of(next.end()), 5);
  index.prefetch(coming.bucket(home.layout));
  if (index.highest() != 0) index.prefetch_node(coming.bucket(home.layout));
}

/// Evicts the entry at `victim`, and recycles its block if that is all of it and has `wanted` granules. Gives
/// whether it did that.
inline bool evict(Call& call, Ref victim, std::uint32_t wanted) {
  const Entry entry = call.entry(victim);
  const Hash hash = entry.hash(call.session.hasher);
  const Shard* shard = &call.view.home(hash);
  const auto search = [&] { return call.index(*shard).find(hash, [&](Ref head) { return head == victim; }); };
  std::optional<Slot> slot = search();
  if (!slot && call.view.is_moving()) {
    shard = &call.view.former_home(hash);
    slot = search();
  }
  expect_sound(slot.has_value());
  const bool fits = entry.head().granules == wanted && call.memory.load<Ref>(entry.head().link()) == 0;
  if (fits) {
    recycle(call, {*shard, *slot, hash});
  } else {
    reclaim(call, {*shard, *slot, hash});
  }
  return fits;
}

/// Frees a slot in a full bucket of the call's home. Gives none if it has only leases.
STRCELL_NOINLINE inline std::optional<Slot> evict_from_bucket(Call& call, std::uint32_t number) {
  const auto worth = [&](Slot slot) {
    const Entry entry = call.entry_in(slot);
    return (entry.flags() & flag::pinned) != 0 ? Entry::max_uses + 1 : entry.uses();
  };
  const Index index = call.home_index();
  std::optional<Slot> victim;
  index.for_each_in(number, [&](Slot slot) {
    if (index.kind(slot) == Kind::entry && (!victim || worth(slot) < worth(*victim))) victim = slot;
  });
  if (victim) reclaim(call, place_of(call, call.home, *victim));
  return victim;
}

}  // namespace strcell::shared

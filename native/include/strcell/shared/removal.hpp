// Taking entries out of a shared map.
#pragma once

#include <cstdint>
#include <optional>

#include "call.hpp"

namespace strcell::shared {

/// What an entry adds to its shard's count of bytes.
inline std::int64_t content_size(const Call& call, const Entry& entry) noexcept {
  const bool has_number = call.session.settings.values == ValueType::number;
  return static_cast<std::int64_t>(entry.key_size() + (has_number ? 8 : entry.value_size()));
}

/// Frees a block that is in use, and writes the ref of the one after it at `chain`.
inline Arena release_first(Call& call, Ref ref, Offset chain) {
  const Arena arena = call.arena_of(ref);
  const Block first = arena.block_at(ref);
  expect_sound(first.form != Form::free);
  const Ref next = call.memory.load<Ref>(first.link());
  if (next != call.memory.load<Ref>(chain)) call.journal.set(chain, next);
  arena.release(call.journal, first);
  return arena;
}

/// Frees the blocks on a shard's `building` or `discarded` chain, each in a transaction of its own.
inline void release_chain(Call& call, Offset chain) {
  for (Ref ref = call.memory.load<Ref>(chain); ref != 0; ref = call.memory.load<Ref>(chain)) {
    const Arena arena = release_first(call, ref, chain);
    call.journal.commit();
    arena.advertise();
  }
}

/// Frees what a call on this shard has left behind. Gives whether there was anything.
inline bool release_leftovers(Call& call, unsigned shard) {
  const Offset base = call.session.layout.start_of(shard);
  if ((call.memory.load<Ref>(base + field::building) | call.memory.load<Ref>(base + field::discarded)) == 0)
    return false;
  call.lock(shard);
  release_chain(call, base + field::building);
  release_chain(call, base + field::discarded);
  return true;
}

inline Hash hash_of(const Call& call, const Entry& entry) {
  Scratch scratch;
  return {call.session.hasher.portable(entry.key(scratch))};
}

/// Begins the transaction that takes an entry out of its slot, and gives its head.
inline Block vacate(Call& call, const Index& index, Slot slot) {
  const Entry entry = call.entry(index.head(slot));
  expect_sound(entry.head().form == Form::head && index.mark(slot) != 0);
  // Every lock comes first. Undoing the transaction for want of one could raise a root above the hint.
  call.arena_of(entry.head().ref);
  index.set_mark(call.journal, slot, 0, 0);
  call.journal.add<std::uint64_t>(index.base() + field::entries, -1);
  call.journal.add<std::uint64_t>(index.base() + field::bytes, -content_size(call, entry));
  return entry.head();
}

/// Removes an entry, and gives the shard whose arena had its head. Its pieces go on the `discarded` chain of
/// the call's home, which must be empty.
inline unsigned unlink(Call& call, Hash hash, Slot slot) {
  const Index index = call.index(hash.home(call.session.layout));
  const Arena arena = release_first(call, vacate(call, index, slot).ref, call.base + field::discarded);
  call.journal.commit();
  index.count_passing(hash, slot, -1);
  arena.advertise();
  return arena.shard();
}

/// The count that an entry adds to if it is removed unasked.
inline Offset tally_for(Call& call, const Index& index, Slot slot) {
  return index.base() + (call.is_due(index.urgency(slot)) ? field::expirations : field::evictions);
}

/// Like `unlink`, for an entry that nobody asked to remove. It is counted, and all its room is freed.
inline unsigned reclaim(Call& call, Hash hash, Slot slot) {
  const Index index = call.index(hash.home(call.session.layout));
  const Offset tally = tally_for(call, index, slot);
  const unsigned freed = unlink(call, hash, slot);
  call.memory.count(tally);
  release_chain(call, call.base + field::discarded);
  return freed;
}

/// Like `reclaim`, for an entry without pieces. Its block begins the `building` chain, which must be empty.
inline void recycle(Call& call, Hash hash, Slot slot) {
  const Index index = call.index(hash.home(call.session.layout));
  const Offset tally = tally_for(call, index, slot);
  Block head = vacate(call, index, slot);
  head.form = Form::unfinished;
  call.journal.set(head.start(), head.word());
  call.journal.set(call.base + field::building, head.ref);
  call.journal.commit();
  index.count_passing(hash, slot, -1);
  call.memory.count(tally);
}

STRCELL_NOINLINE inline unsigned reclaim_most_urgent(Call& call, unsigned shard) {
  const Index index = call.index(shard);
  const Slot slot = index.most_urgent();
  const Hash hash = hash_of(call, call.entry(index.head(slot)));
  expect_sound(hash.home(call.session.layout) == shard);
  return reclaim(call, hash, slot);
}

/// Reclaims one of a shard's expired entries, if it has any.
inline std::optional<unsigned> reclaim_expired(Call& call, unsigned shard) {
  if (!call.is_due(call.index(shard).highest())) return std::nullopt;
  return reclaim_most_urgent(call, shard);
}

/// The same for any shard. The hint spares a look at each while nothing is due.
inline std::optional<unsigned> reclaim_expired_anywhere(Call& call) {
  const unsigned shards = call.session.layout.shards;
  const auto hint = call.memory.load<Urgency>(global::urgency);
  if (!call.is_due(hint)) return std::nullopt;
  const auto highest_of_all = [&] {
    Urgency most = 0;
    for (unsigned shard = 0; shard < shards; ++shard)
      most = std::max(most, Index(call.session, shard).highest());
    return most;
  };
  for (unsigned step = 1; step <= shards; ++step) {
    const unsigned shard = (call.home + step) % shards;
    if (!call.is_due(Index(call.session, shard).highest())) continue;
    if (const std::optional<unsigned> freed = reclaim_expired(call, shard)) return freed;
  }
  if (call.memory.replace(global::urgency, hint, highest_of_all())) {
    // A root that rose meanwhile found the old hint high enough.
    const Urgency most = highest_of_all();
    call.memory.update<Urgency>(global::urgency, [&](Urgency known) { return std::max(known, most); });
  }
  return std::nullopt;
}

/// Moves an arena's hand on to a head to evict, other than `spared`. Gives 0 if it met none.
inline Ref victim_in(Call& call, const Arena& arena, Ref spared) {
  constexpr unsigned most_looks = 128;
  Ref victim = 0;
  std::uint32_t least_uses = UINT32_MAX;
  Ref hand = arena.hand();
  for (unsigned looks = 0; looks < most_looks && least_uses != 0; ++looks) {
    const Block seen = arena.block_at(hand);
    hand = arena.after(seen);
    if (seen.form != Form::head || seen.ref == spared) continue;
    const Entry entry = call.entry(seen.ref);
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
  const Layout& layout = call.session.layout;
  const Hash coming = hash_of(call, entry);
  const Index index(call.session, coming.home(layout));
  call.memory.prefetch(offset_of(next.end()), 5);
  index.prefetch(coming.bucket(layout));
  if (index.highest() != 0) index.prefetch_node(coming.bucket(layout));
}

/// Evicts the entry at `victim`, and recycles its block if that is all of it and has `wanted` granules. Gives
/// whether it did that.
inline bool evict(Call& call, Ref victim, std::uint32_t wanted) {
  const Entry entry = call.entry(victim);
  const Hash hash = hash_of(call, entry);
  const std::optional<Slot> slot =
      call.index(hash.home(call.session.layout)).find(hash, [&](Ref head) { return head == victim; });
  expect_sound(slot.has_value());
  const bool fits = entry.head().granules == wanted && call.memory.load<Ref>(entry.head().link()) == 0;
  if (fits) {
    recycle(call, hash, *slot);
  } else {
    reclaim(call, hash, *slot);
  }
  return fits;
}

}  // namespace strcell::shared

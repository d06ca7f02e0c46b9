// Taking entries out of a shared map.
#pragma once

#include <cstdint>
#include <optional>

#include "call.hpp"

namespace strcell::shared {

/// A slot that is not empty, in the index of `shard`.
struct Place {
  const Shard& shard;
  Slot slot;
  Hash hash;
};

/// What an entry adds to its shard's count of bytes.
inline std::int64_t content_size(const View& view, const Entry& entry) noexcept {
  return static_cast<std::int64_t>(entry.key_size() + (view.has_numbers ? 8 : entry.value_size()));
}

/// Counts an entry or a lease into an index, or with a `sign` of -1 out of it.
inline void count_in(Call& call, const Index& index, const Entry& entry, int sign) {
  if (entry.kind() != Kind::entry) return call.journal.add<std::uint32_t>(index.base() + field::leases, sign);
  call.journal.add<std::uint64_t>(index.base() + field::entries, sign);
  call.journal.add<std::uint64_t>(index.base() + field::bytes, sign * content_size(call.view, entry));
}

/// Zeros all that a block on a chain holds but its link.
inline void scrub(const Memory& memory, const Block& used) {
  if (used.form != Form::piece) {
    memory.store<std::uint32_t>(used.start() + block::checksum, 0);
    memory.store<std::uint64_t>(used.start() + block::value, 0);
  }
  memory.zero(used.content(), used.room());
}

STRCELL_NOINLINE STRCELL_FLATTEN inline void release_first(Call& call, Ref ref, Offset chain) {
  const Arena arena = call.arena_of(ref);
  const Block first = arena.block_at(ref);
  expect_sound(first.form != Form::free);
  scrub(call.memory, first);
  call.journal.set(chain, call.memory.load<Ref>(first.link()));
  arena.release(call.journal, first);
  call.journal.commit();
  arena.advertise();
  call.show_progress();
}

/// Zeros and frees the blocks on a shard's `building` or `discarded` chain, each in a transaction of its own.
inline void release_chain(Call& call, Offset chain) {
  while (const Ref ref = call.memory.load<Ref>(chain)) release_first(call, ref, chain);
}

inline bool has_leftovers(const Memory& memory, const Shard& shard) {
  return (memory.load<Ref>(shard.base + field::building) | memory.load<Ref>(shard.base + field::discarded)) !=
         0;
}

/// Frees what a call on this shard has left behind.
STRCELL_NOINLINE inline void release_leftovers(Call& call, const Shard& shard) {
  call.lock(shard.lane);
  release_chain(call, shard.base + field::building);
  release_chain(call, shard.base + field::discarded);
}

/// Makes an entry the `discarded` chain of the call's home, which must be empty. A block is freed only from a
/// chain, so that it is zeroed first even if its caller is killed.
inline void discard(Call& call, Block head) {
  const Ref next = call.memory.load<Ref>(head.link());
  head = Block::at(call.memory, head.ref);
  head.form = Form::piece;
  call.journal.set(head.start(), head.word());
  call.journal.set(head.link(), next);
  call.journal.set(call.base + field::discarded, head.ref);
}

/// Begins the transaction that takes an entry out of its slot, and gives its head.
inline Block vacate(Call& call, const Index& index, Slot slot) {
  const Entry entry = call.entry(index.head(slot));
  expect_sound(entry.head().form == Form::head && index.mark(slot) != 0);
  // Every lock comes first. Undoing the transaction for want of one could raise a root above the hint.
  call.arena_of(entry.head().ref);
  index.set_mark(call.journal, slot, 0, 0);
  count_in(call, index, entry, -1);
  return entry.head();
}

/// Removes an entry, and gives its head. Its room is on the `discarded` chain.
STRCELL_NOINLINE STRCELL_FLATTEN inline Ref unlink(Call& call, const Place& place) {
  release_chain(call, call.base + field::discarded);
  const Index index = call.index(place.shard);
  const Block head = vacate(call, index, place.slot);
  discard(call, head);
  call.journal.commit_and_forget();
  index.count_passing(place.hash, place.slot, -1);
  return head.ref;
}

/// Counts an entry that was removed unasked.
inline void tally(Call& call, const Place& place, Urgency urgency) {
  if (place.hash.kind == Kind::entry)
    call.memory.count(place.shard.base + (call.is_due(urgency) ? field::expirations : field::evictions));
}

/// Like `unlink`, for an entry that nobody asked to remove. It is counted, and all its room is freed.
STRCELL_NOINLINE inline Ref reclaim(Call& call, const Place& place) {
  const Urgency urgency = call.index(place.shard).urgency(place.slot);
  const Ref head = unlink(call, place);
  tally(call, place, urgency);
  release_chain(call, call.base + field::discarded);
  return head;
}

/// Like `reclaim`, for an entry without pieces. Its block begins the `building` chain, which must be empty.
inline void recycle(Call& call, const Place& place) {
  const Index index = call.index(place.shard);
  const Urgency urgency = index.urgency(place.slot);
  Block head = vacate(call, index, place.slot);
  head.form = Form::unfinished;
  call.journal.set(head.start(), head.word());
  call.journal.set(call.base + field::building, head.ref);
  call.journal.commit();
  index.count_passing(place.hash, place.slot, -1);
  scrub(call.memory, head);
  tally(call, place, urgency);
}

STRCELL_NOINLINE inline Place place_of(Call& call, const Shard& shard, Slot slot) {
  return {shard, slot, call.entry(call.index(shard).head(slot)).hash(call.session.hasher)};
}

/// Reclaims one of a shard's expired entries, and gives its head. 0 if it has none.
inline Ref reclaim_expired(Call& call, const Shard& shard) {
  const Index index = call.index(shard);
  return call.is_due(index.highest()) ? reclaim(call, place_of(call, shard, index.most_urgent())) : 0;
}

/// The same for any shard. The hint spares a look at each while nothing is due.
inline Ref reclaim_expired_anywhere(Call& call) {
  const auto hint = call.memory.load<Urgency>(global::urgency);
  if (!call.is_due(hint)) return 0;
  const auto highest_of_all = [&] {
    Urgency most = 0;
    for (const Shard& shard : call.view.shards()) most = std::max(most, Index(call.memory, shard).highest());
    return most;
  };
  const Shard* shard = &call.home;
  do {
    shard = &call.view.after(*shard);
    if (!call.is_due(Index(call.memory, *shard).highest())) continue;
    if (const Ref freed = reclaim_expired(call, *shard)) return freed;
  } while (shard != &call.home);
  if (call.memory.replace(global::urgency, hint, highest_of_all())) {
    // A root that rose meanwhile found the old hint high enough.
    const Urgency most = highest_of_all();
    call.memory.update<Urgency>(global::urgency, [&](Urgency known) { return std::max(known, most); });
  }
  return 0;
}

}  // namespace strcell::shared

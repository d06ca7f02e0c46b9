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

/// Removes an entry, and gives the shard whose arena had its head. Its pieces go on the `discarded` chain of
/// the call's home, which must be empty.
inline unsigned unlink(Call& call, Hash hash, Slot slot) {
  const Index index = call.index(hash.home(call.session.layout));
  const Entry entry = call.entry(index.head(slot));
  expect_sound(entry.head().form == Form::head && index.mark(slot) != 0);
  // Every lock comes first. Undoing the transaction for want of one could raise a root above the hint.
  call.arena_of(entry.head().ref);
  index.set_mark(call.journal, slot, 0, 0);
  call.journal.add<std::uint64_t>(index.base() + field::entries, -1);
  call.journal.add<std::uint64_t>(index.base() + field::bytes, -content_size(call, entry));
  const Arena arena = release_first(call, entry.head().ref, call.base + field::discarded);
  call.journal.commit();
  index.count_passing(hash, slot, -1);
  arena.advertise();
  return arena.shard();
}

/// Like `unlink`, for an entry that nobody asked to remove. It is counted, and all its room is freed.
inline unsigned reclaim(Call& call, Hash hash, Slot slot) {
  const Index index = call.index(hash.home(call.session.layout));
  const bool has_expired = call.is_due(index.urgency(slot));
  const unsigned freed = unlink(call, hash, slot);
  call.memory.count(index.base() + (has_expired ? field::expirations : field::evictions));
  release_chain(call, call.base + field::discarded);
  return freed;
}

/// Reclaims one of a shard's expired entries, if it has any.
inline std::optional<unsigned> reclaim_expired(Call& call, unsigned shard) {
  const Index index = call.index(shard);
  if (!call.is_due(index.highest())) return std::nullopt;
  const Slot slot = index.most_urgent();
  const Hash hash = hash_of(call, call.entry(index.head(slot)));
  expect_sound(hash.home(call.session.layout) == shard);
  return reclaim(call, hash, slot);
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

/// Evicts an entry other than `spared` whose head is in `arena`. Gives false if the hand met none.
inline bool evict_from(Call& call, const Arena& arena, Ref spared) {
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
  if (victim == 0) return false;
  const Layout& layout = call.session.layout;
  const Hash hash = hash_of(call, call.entry(victim));
  const std::optional<Slot> slot =
      call.index(hash.home(layout)).find(hash, [&](Ref head) { return head == victim; });
  expect_sound(slot.has_value());
  reclaim(call, hash, *slot);
  // The next victim's bucket can be on its way while other shards are used.
  if (const Block next = arena.block_at(arena.hand()); next.form == Form::head) {
    const Entry entry = call.entry(next.ref);
    if (entry.key_size() > next.room()) return true;
    const Hash coming = hash_of(call, entry);
    const Index index(call.session, coming.home(layout));
    call.memory.prefetch(offset_of(next.end()), 5);
    index.prefetch(coming.bucket(layout));
    if (index.highest() != 0) index.prefetch_node(coming.bucket(layout));
  }
  return true;
}

}  // namespace strcell::shared

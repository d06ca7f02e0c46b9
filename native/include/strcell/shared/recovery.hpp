// Finishing or undoing what a dead session left. Each step can be cut short and done again.
#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>

#include "arena.hpp"
#include "index.hpp"

namespace strcell::shared {

/// For a shard whose fields are zeros.
inline void format_arena(const Session& session, unsigned shard) {
  Journal journal(session.memory, session.layout.start_of(shard));
  const Arena arena(session, shard);
  arena.format(journal);
  journal.commit();
  arena.advertise();
}

/// Makes the map empty, and keeps its counts of hits and the like. The caller holds every lock.
inline void wipe(const Session& session) {
  const Memory& memory = session.memory;
  const Layout& layout = session.layout;
  for (unsigned shard = 0; shard < layout.shards; ++shard) {
    const Offset base = layout.start_of(shard);
    // Word by word, for those who read hints without the lock.
    const auto zero = [&](Offset from, Offset to) {
      for (Offset at = from; at < to; at += 4) memory.store<std::uint32_t>(base + at, 0);
    };
    zero(field::building, field::hits);
    zero(field::free_lists, field::journal);
    const Offset root = layout.levels[layout.height];
    std::ranges::fill(memory.bytes(base + field::end, root - field::end), '\0');
    memory.store<Urgency>(base + root, 0);
    std::ranges::fill(memory.bytes(base + layout.first_bucket, layout.arena - layout.first_bucket), '\0');
    format_arena(session, shard);
    session.beat();
  }
}

/// Lets go of the locks of the session `dead`, whose file lock the caller holds.
inline void recover_from(const Session& session, std::uint32_t dead) {
  const Memory& memory = session.memory;
  const auto lock_of = [&](unsigned shard) { return session.layout.start_of(shard) + field::lock; };
  Shards held = 0;
  for (unsigned shard = 0; shard < session.layout.shards; ++shard) {
    if (holder_in(memory.load<std::uint32_t>(lock_of(shard), std::memory_order_acquire)) != dead) continue;
    held |= only(shard);
    Journal(memory, session.layout.start_of(shard)).roll_back();
  }
  if (held == 0) return;
  if (held == session.layout.all() && memory.load<std::uint32_t>(global::clearer) == dead) {
    wipe(session);
    memory.store<std::uint32_t>(global::clearer, 0);
  }
  memory.store(global::urgency, end_of_time);
  memory.update<std::uint64_t>(global::recoveries, [](std::uint64_t count) { return count + 1; });
  for (unsigned shard = 0; shard < session.layout.shards; ++shard) {
    if ((held & only(shard)) == 0) continue;
    Arena(session, shard).advertise();
    memory.store<std::uint32_t>(lock_of(shard), 0, std::memory_order_release);
  }
}

/// Gives whether the session `holder` is dead, in which case its locks are free now.
inline bool recover_if_dead(const Session& session, std::uint32_t holder) {
  if (holder == session.number) return false;
  const std::lock_guard alone(session.repairing);
  if (!session.file->try_lock(lock_byte::of_session(holder), false)) return false;
  const HeldByte held(*session.file, lock_byte::of_session(holder));
  recover_from(session, holder);
  return true;
}

}  // namespace strcell::shared

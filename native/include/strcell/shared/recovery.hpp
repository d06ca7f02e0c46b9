// Finishing or undoing what a dead session left. Each step can be cut short and done again.
#pragma once

#include <cstdint>
#include <mutex>

#include "session.hpp"
#include "wipe.hpp"

namespace strcell::shared {

inline Lanes lanes_held_by(const View& view, std::uint32_t holder) {
  Lanes held = 0;
  for (unsigned lane = 0; lane < view.lanes(); ++lane) {
    if (holder_in(view.memory.load<std::uint32_t>(view.lock_of(lane), std::memory_order_acquire)) == holder)
      held |= only(lane);
  }
  return held;
}

/// Lets go of the locks of the session `dead`, whose file lock the caller holds.
inline void recover_from(const Session& session, std::uint32_t dead) {
  // The map cannot gain an extent while the dead hold a lock.
  const View& view = session.follow();
  const Memory& memory = view.memory;
  const Lanes held = lanes_held_by(view, dead);
  if (held == 0) return;
  for (const Shard& shard : view.shards()) {
    if ((held & only(shard.lane)) != 0) Journal(memory, shard.base).roll_back();
  }
  if (held == view.all_lanes() && memory.load<std::uint32_t>(global::clearer) == dead) {
    Wiper(view).run();
    memory.store<std::uint32_t>(global::clearer, 0);
  }
  memory.store(global::urgency, end_of_time);
  memory.update<std::uint64_t>(global::recoveries, [](std::uint64_t count) { return count + 1; });
  for (const Shard& shard : view.shards()) {
    if ((held & only(shard.lane)) != 0) Arena(memory, shard).advertise();
  }
  for (unsigned lane = 0; lane < view.lanes(); ++lane) {
    if ((held & only(lane)) != 0)
      memory.store<std::uint32_t>(view.lock_of(lane), 0, std::memory_order_release);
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

// Growing a shared map in place, while others use it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <mutex>

#include "opening.hpp"
#include "walk.hpp"

namespace strcell::shared {

/// While one lives, nobody else opens the map, grows it or changes its version.
class Gate {
 public:
  explicit Gate(const Session& session) : session_(session), alone_(session.opening) {
    wait_for_byte(session, lock_byte::opening, false);
  }
  Gate(const Gate&) = delete;
  Gate& operator=(const Gate&) = delete;
  ~Gate() { session_.file->unlock(lock_byte::opening); }

 private:
  const Session& session_;
  std::lock_guard<std::mutex> alone_;
};

inline bool is_upgraded(const Session& session) {
  return session.header.version == Header::latest_version ||
         session.view().memory.load<std::uint32_t>(Header::version_offset) == Header::latest_version;
}

/// Brings the file to the latest version. Gives false while a session has it open that knows only version 1.
inline bool try_upgrade(const Session& session, const Gate& /*gate*/) {
  if (is_upgraded(session)) return true;
  if (session.file->is_locked(lock_byte::of_session(1), lock_byte::first_session - 1)) return false;
  const Header::Bytes bytes = Header{session.header.settings, session.header.secrets}.bytes();
  // One call, within one sector, so that neither a kill nor a power cut parts the version from the checksum.
  session.file->write(0, {bytes.data(), Header::ready_offset});
  return true;
}

/// Moves every key that belongs in the last extent, a few at a time. Any number of sessions may do so at
/// once.
inline void finish_moving(const Session& session) {
  const View& view = session.follow();
  if (!view.is_moving()) return;
  const std::span<const Extent> former = view.extents().first(view.extents().size() - 1);
  const auto move_some = [&](Call& call, const Stretch& stretch) {
    if (call.view.stage != view.stage) return;
    stretch.for_each(call, former, [&](const Place& place, const Entry&) {
      if (&view.home(place.hash) != &place.shard) move_home(call, place);
    });
  };
  for (Cursor cursor{0, former.size()}; take_step(session, cursor, move_some);) view.beat();
  view.memory.replace(global::stage, view.stage, view.stage + 1);
}

/// Readies an extent that ends at `size`, where no other session looks yet.
inline void prepare_extent(const Session& session, std::uint64_t size) {
  File& file = *session.file;
  const std::uint64_t old_size = session.view().size();
  cut_tail(file, old_size);
  const std::uint64_t used_before = std::min(file.size(), size);
  try {
    file.expect_room_for(size);
    reserve_range(session, old_size, size);
    const View grown = session.grown_to(size);
    const Extent& added = grown.extents().back();
    grown.memory.zero_sparsely(added.start, std::min(used_before, grown.memory.size()));
    use_huge_pages(file, grown, added.start);
    grown.memory.store(added.start + extent::end, size);
    format_extent(grown, added);
    Session::expect_intact(grown.memory);
  } catch (...) {
    cut_tail(file, old_size);
    throw;
  }
}

/// Makes the map as large as `size`, unless it is within `min_growth` of that. Gives false if it cannot be
/// upgraded.
inline bool grow(const Session& session, std::uint64_t size) {
  if (size > max_size) refuse_as_full();
  const auto is_large_enough = [&] { return size < session.follow().size() + min_growth; };
  if (is_large_enough()) return true;
  const Gate gate(session);
  if (is_large_enough()) return true;
  if (!try_upgrade(session, gate)) return false;
  finish_moving(session);
  session.follow();
  prepare_extent(session, size);
  attempt(session, shard_numbered(0), [](Call& call) {
    call.lock_each(call.view.all_lanes());
    call.memory.store(global::stage, call.view.stage + 1, std::memory_order_release);
    return true;
  });
  finish_moving(session);
  session.follow();
  return true;
}

}  // namespace strcell::shared

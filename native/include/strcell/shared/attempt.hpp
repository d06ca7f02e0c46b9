// Running work on a shared map under its locks, at the stage that the map has reached.
#pragma once

#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>

#include "writing.hpp"

namespace strcell::shared {

enum class Leftovers : bool { release, ignore };

/// The work has been done, so what cannot be freed now is left to the next call.
STRCELL_NOINLINE inline void tidy_up(Call& call) {
  try {
    release_chain(call, call.base + field::discarded);
  } catch (const Restart&) {
    return;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::busy) throw;
  }
}

/// Gives `work(call)`, under the lock of the shard `home_in(view)`. It may be started again until its last
/// commit.
template <Leftovers Chains = Leftovers::release, class HomeIn, class Work>
std::invoke_result_t<const Work&, Call&> attempt(const Session& session, const HomeIn& home_in,
                                                 const Work& work) {
  Patience patience(session.busy_timeout);
  for (Lanes others = 0;; session.follow()) {
    const View& view = session.view();
    try {
      Call call(session, view, home_in(view), patience);
      call.lock_each(others | only(call.home.lane));
      // An extent is added only under every lock, so this holds until the call ends.
      if (call.memory.load<std::uint32_t>(global::stage) != view.stage) [[unlikely]]
        continue;
      if (Chains == Leftovers::release && has_leftovers(call.memory, call.home))
        release_leftovers(call, call.home);
      auto result = work(call);
      if (call.memory.load<Ref>(call.base + field::discarded) != 0) tidy_up(call);
      Session::expect_intact(call.memory);
      return result;
    } catch (const Restart& restart) {
      others = restart.lanes;
    } catch (const Error&) {
      Session::expect_intact(view.memory);
      throw;
    }
  }
}

/// For `attempt`. A shard keeps its number as the map grows.
inline auto shard_numbered(std::size_t number) noexcept {
  return [number](const View& view) -> const Shard& { return view.shards()[number]; };
}

/// Gives an entry or a lease a slot in its new home. Its blocks stay where they are.
inline void move_home(Call& call, const Place& place) {
  const Index from = call.index(place.shard);
  const Index to = call.index(call.view.home(place.hash));
  const Entry entry = call.entry(from.head(place.slot));
  const std::optional<Slot> slot = to.vacancy(place.hash);
  if (!slot) refuse_as_full();
  to.set_head(call.journal, *slot, entry.head().ref);
  to.set_mark(call.journal, *slot, place.hash.tag(), from.urgency(place.slot));
  from.set_mark(call.journal, place.slot, 0, 0);
  count_in(call, to, entry, 1);
  count_in(call, from, entry, -1);
  to.count_passing(place.hash, *slot, 1);
  call.journal.commit();
  from.count_passing(place.hash, place.slot, -1);
}

/// Moves all that has this hash out of its former home, so that the rest of a call need look only in one.
STRCELL_NOINLINE inline void bring_home(Call& call, std::uint64_t bits) {
  const Shard& former = call.view.former_home({bits});
  if (&former == &call.home) return;
  for (const Kind kind : {Kind::entry, Kind::lock, Kind::computation}) {
    const Hash hash{bits, kind};
    const auto is_it = [&](Ref head) { return call.entry(head).hash(call.session.hasher).bits == bits; };
    while (const std::optional<Slot> slot = call.index(former).find(hash, is_it))
      move_home(call, {former, *slot, hash});
  }
}

/// Gives `work(call)`, with the home of this hash for its own.
template <class Work>
std::invoke_result_t<const Work&, Call&> at_home(const Session& session, Hash hash, const Work& work) {
  const auto home_in = [&](const View& view) -> const Shard& {
    const Shard& home = view.home(hash);
    Index(view.memory, home).prefetch(hash.bucket(home.layout));
    return home;
  };
  return attempt(session, home_in, [&](Call& call) {
    if (call.view.is_moving()) [[unlikely]]
      bring_home(call, hash.bits);
    return work(call);
  });
}

/// Gives `work(call, hash, slot)`. A key that has expired is removed first, and has no slot.
template <class Work>
std::invoke_result_t<const Work&, Call&, Hash, std::optional<Slot>> on_key(const Session& session,
                                                                           std::string_view key,
                                                                           const Work& work) {
  const Hash hash{session.hasher.portable(key)};
  return at_home(session, hash, [&](Call& call) {
    const Index index = call.home_index();
    if (index.highest() != 0) index.prefetch_node(hash.bucket(call.home.layout));
    std::optional<Slot> slot = index.find(hash, [&](Ref head) {
      call.memory.prefetch(offset_of(head), call.view.has_numbers ? 2 : 3);
      return call.entry(head).has_key(key);
    });
    if (slot && call.is_due(index.urgency(*slot)))
      reclaim(call, {call.home, *std::exchange(slot, std::nullopt), hash});
    return work(call, hash, slot);
  });
}

}  // namespace strcell::shared

// Locks and computations. Each is a lease on a name, which ends when it is given up, at its deadline, or with
// its owner. It is kept as an entry is, under a tag that no key has.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string_view>
#include <utility>

#include "growth.hpp"

namespace strcell::shared {

/// Says whose a lease is.
struct Ticket {
  std::uint64_t owner;
  /// Not that of another lease of the same owner.
  std::uint64_t number;
};

/// Shows that it lives by a file lock of its own. A session's number would not do, since the next session
/// takes that over, and a thread may end before its session.
class Owner {
 public:
  explicit Owner(std::shared_ptr<const Session> session) : session_(std::move(session)) {
    if (!is_upgraded(*session_) && !try_upgrade(*session_, Gate(*session_))) {
      throw Error(ErrorCode::busy,
                  "the shared map cannot have locks or computations until every process that has it open "
                  "runs this release of strcell");
    }
    const std::lock_guard alone(session_->owning);
    do {
      id_ = Header::new_secrets()[0] % lock_byte::owners;
    } while (!session_->file->try_lock(lock_byte::owners + id_, false));
    session_->owners.insert(id_);
  }
  Owner(const Owner&) = delete;
  Owner& operator=(const Owner&) = delete;
  ~Owner() {
    const std::lock_guard alone(session_->owning);
    session_->owners.erase(id_);
    session_->file->unlock(lock_byte::owners + id_);
  }

  std::uint64_t id() const noexcept { return id_; }

  static bool is_alive(const Session& session, std::uint64_t id) {
    const std::lock_guard alone(session.owning);
    return session.owners.contains(id) ||
           session.file->is_locked(lock_byte::owners + id % lock_byte::owners, 1);
  }

 private:
  std::shared_ptr<const Session> session_;
  std::uint64_t id_ = 0;
};

/// In the call's home, whether or not it has ended.
STRCELL_NOINLINE inline std::optional<Slot> find_lease(const Call& call, Hash hash) {
  return call.home_index().find(hash,
                                [&](Ref head) { return call.entry(head).term(lease::hash) == hash.bits; });
}

inline std::optional<Slot> find_own_lease(const Call& call, Hash hash, Ticket ticket) {
  const std::optional<Slot> slot = find_lease(call, hash);
  if (!slot) return std::nullopt;
  const Entry entry = call.entry_in(*slot);
  return entry.term(lease::owner) == ticket.owner && entry.term(lease::ticket) == ticket.number
             ? slot
             : std::nullopt;
}

inline bool has_ended(Call& call, Slot slot) {
  return call.is_due(call.home_index().urgency(slot)) ||
         !Owner::is_alive(call.session, call.entry_in(slot).term(lease::owner));
}

/// Gives false if another has it. `name` is kept for `is_computation_under`.
inline bool try_lease(Call& call, Hash hash, Ticket ticket, Urgency urgency, std::string_view name = {}) {
  if (const std::optional<Slot> slot = find_lease(call, hash)) {
    if (!has_ended(call, *slot)) return false;
    reclaim(call, {call.home, *slot, hash});
  }
  // Nothing evicts a lease, so even with the longest names they must leave room for the largest entry, twice.
  const std::uint32_t most = call.home.layout.buckets * 3 / 2;
  while (call.home_index().leases() >= most) {
    if (reclaim_expired(call, call.home) == 0)
      throw Error(ErrorCode::capacity,
                  "the shared map has too many locks and computations at once for its size")
          .naming("maxBytes");
  }
  std::array<char, lease::name + lease::max_name_size> terms{};
  detail::store_le(&terms[lease::hash], hash.bits);
  detail::store_le(&terms[lease::owner], ticket.owner);
  detail::store_le(&terms[lease::ticket], ticket.number);
  const auto size =
      static_cast<std::size_t>(lease::name) + name.copy(&terms[lease::name], lease::max_name_size);
  put(call, {{terms.data(), size}, hash, {}, urgency}, std::nullopt);
  return true;
}

/// Gives whether the ticket still had it.
inline bool end_lease(Call& call, Hash hash, Ticket ticket) {
  const std::optional<Slot> slot = find_own_lease(call, hash, ticket);
  if (!slot) return false;
  const bool is_due = call.is_due(call.home_index().urgency(*slot));
  unlink(call, {call.home, *slot, hash});
  return !is_due;
}

/// Comes before any change of a key, so that a result which was computed from the past does not undo that.
inline void cancel_computation(Call& call, Hash key) {
  if (call.home_index().leases() == 0) return;
  const Hash hash{key.bits, Kind::computation};
  if (const std::optional<Slot> slot = find_lease(call, hash)) reclaim(call, {call.home, *slot, hash});
}

/// Whether a lease may be the computation of a key with this prefix.
inline bool is_computation_under(const Entry& entry, std::string_view prefix) {
  if (entry.kind() != Kind::computation || entry.key_size() < lease::name) return false;
  Scratch scratch;
  return entry.key(scratch).substr(lease::name).starts_with(prefix.substr(0, lease::max_name_size));
}

/// Frees the leases of dead owners, which nobody may ever ask for again.
inline void reclaim_ended_leases(const Session& session) {
  constexpr std::uint32_t buckets_at_once = 4096;
  const View& view = session.view();
  for (const Shard& shard : view.shards()) {
    const Index index(view.memory, shard);
    for (std::uint32_t first = 0; first < shard.layout.buckets && index.leases() != 0;
         first += buckets_at_once) {
      attempt(session, shard_numbered(shard.number), [&](Call& call) {
        for (std::uint32_t number = first; number < std::min(first + buckets_at_once, shard.layout.buckets);
             ++number) {
          call.home_index().for_each_in(number, [&](Slot slot) {
            if (call.home_index().kind(slot) != Kind::entry && has_ended(call, slot))
              reclaim(call, place_of(call, call.home, slot));
          });
        }
        return true;
      });
    }
  }
}

}  // namespace strcell::shared

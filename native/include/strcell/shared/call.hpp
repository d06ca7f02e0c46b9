#pragma once

#include <bit>
#include <cstdint>

#include "patience.hpp"
#include "recovery.hpp"

namespace strcell::shared {

/// Thrown to make a call let go of its locks, and start again with these.
struct Restart {
  Lanes lanes;
};

/// One attempt at an operation: the locks that it holds, its journal, and its moment in time. When it ends, a
/// transaction that is still open is undone.
class Call {
 public:
  Call(const Session& owner, const View& seen, const Shard& home_shard, Patience& patience) noexcept
      : session(owner),
        view(seen),
        memory(seen.memory),
        home(home_shard),
        base(home.base),
        journal(memory, base),
        patience_(patience) {}
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): every offset here is within the file.
  ~Call() {
    if (journal.is_open()) [[unlikely]]
      journal.roll_back();
    for (; held_ != 0; held_ &= held_ - 1) {
      const Offset at = view.lock_of(static_cast<unsigned>(std::countr_zero(held_)));
      // A bit that is set between the load and the store is lost, and its waiter sets it again.
      memory.store(at, memory.load<std::uint32_t>(at) & awaited_bit, std::memory_order_release);
    }
  }

  /// Takes a lane's lock until the call ends. It may throw `Restart`.
  void lock(unsigned lane) {
    if ((held_ & only(lane)) == 0 && !try_lock(lane)) wait_for(lane);
  }

  void lock_each(Lanes lanes) {
    for (; lanes != 0; lanes &= lanes - 1) lock(static_cast<unsigned>(std::countr_zero(lanes)));
  }

  /// Keeps others waiting through long work. Only with every lock, or it could hide a holder that is stopped.
  void show_progress() const {
    if (held_ == view.all_lanes()) view.beat();
  }

  Arena arena(const Shard& shard) {
    lock(shard.lane);
    return {memory, shard};
  }

  Arena arena_of(Ref ref) { return home.contains(ref) ? Arena(memory, home) : arena(view.shard_of(ref)); }

  Index index(const Shard& shard) {
    lock(shard.lane);
    return {memory, shard};
  }

  Index home_index() const noexcept { return {memory, home}; }

  Entry entry(Ref head) const { return {memory, head, view.has_numbers}; }
  Entry entry_in(Slot slot) const { return entry(home_index().head(slot)); }

  /// The clock is read once, under the lock, and only if a deadline is set or is near.
  std::uint64_t now() noexcept { return now_ != 0 ? now_ : now_ = session.file->now(); }
  bool is_due(Urgency urgency) noexcept {
    if (urgency == 0 || (now_ == 0 && urgency < urgency_at(session.file->soon()))) return false;
    return urgency >= urgency_at(now());
  }

  const Session& session;
  const View& view;
  const Memory memory;
  const Shard& home;
  /// Where its home starts.
  const Offset base;
  Journal journal;

 private:
  bool try_lock(unsigned lane, std::uint32_t unheld = 0) {
    if (!memory.replace(view.lock_of(lane), unheld, session.number)) return false;
    held_ |= only(lane);
    return true;
  }

  STRCELL_NOINLINE void wait_for(unsigned lane) {
    // Whoever has it may be waiting for a higher one that this call holds.
    const bool is_out_of_order = held_ > only(lane);
    for (unsigned tries = 0;; ++tries) {
      const auto word = memory.load<std::uint32_t>(view.lock_of(lane));
      const std::uint32_t holder = holder_in(word);
      if (holder == 0 && (word == 0 || patience_.may_take_turn()) && try_lock(lane, word)) return;
      if (is_out_of_order && tries == Patience::spins / 4)
        throw Restart{std::popcount(held_) > 3 ? view.all_lanes() : held_ | only(lane)};
      if (is_out_of_order) {
        detail::relax_cpu();
      } else if (!patience_.spin() && word != 0 && (holder == 0 || !recover_if_dead(session, holder))) {
        if (patience_.may_ask_for_turn()) memory.replace(view.lock_of(lane), word, word | awaited_bit);
        // Each holder has its own time, so several that are slow do not add up to one that is stopped.
        patience_.sleep(std::uint64_t{memory.load<std::uint32_t>(global::heartbeat)} << 32 ^
                        std::uint64_t{holder} << 6 ^ lane);
      }
    }
  }

  Patience& patience_;
  Lanes held_ = 0;
  std::uint64_t now_ = 0;
};

}  // namespace strcell::shared

#pragma once

#include <bit>
#include <cstdint>

#include "patience.hpp"
#include "recovery.hpp"

namespace strcell::shared {

/// Thrown to make a call let go of its locks, and start again with these.
struct Restart {
  Shards shards;
};

/// One attempt at an operation: the locks that it holds, its journal, and its moment in time. When it ends, a
/// transaction that is still open is undone.
class Call {
 public:
  Call(const Session& owner, unsigned home_shard, Patience& patience) noexcept
      : session(owner),
        memory(owner.memory),
        home(home_shard),
        base(owner.layout.start_of(home)),
        journal(memory, base),
        patience_(patience) {}
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  // NOLINTNEXTLINE(bugprone-exception-escape): every offset here is within the file.
  ~Call() {
    if (journal.is_open()) journal.roll_back();
    for (; held_ != 0; held_ &= held_ - 1) {
      const Offset at = lock_of(static_cast<unsigned>(std::countr_zero(held_)));
      // A bit that is set between the load and the store is lost, and its waiter sets it again.
      memory.store(at, memory.load<std::uint32_t>(at) & awaited_bit, std::memory_order_release);
    }
  }

  /// Takes a shard's lock until the call ends. It may throw `Restart`.
  void lock(unsigned shard) {
    if ((held_ & only(shard)) == 0 && !try_lock(shard)) wait_for(shard);
  }

  void lock_each(Shards shards) {
    for (; shards != 0; shards &= shards - 1) lock(static_cast<unsigned>(std::countr_zero(shards)));
  }

  /// Keeps others waiting through long work. Only with every lock, or it could hide a holder that is stopped.
  void show_progress() const {
    if (held_ == session.layout.all()) session.beat();
  }

  Arena arena(unsigned shard) {
    lock(shard);
    return {session, shard};
  }

  Arena arena_of(Ref ref) {
    const Layout& layout = session.layout;
    if (offset_of(ref) - base < layout.shard_size) return {session, home};
    const Offset shard = (offset_of(ref) - global::size) / layout.shard_size;
    expect_sound(shard < layout.shards);
    return arena(static_cast<unsigned>(shard));
  }

  Index index(unsigned shard) {
    lock(shard);
    return {session, shard};
  }

  Entry entry(Ref head) const { return {memory, head, session.settings.values == ValueType::number}; }

  /// The clock is read once, under the lock, and only if a deadline may be involved.
  std::uint64_t now() noexcept { return now_ != 0 ? now_ : now_ = session.file->now(); }
  bool is_due(Urgency urgency) noexcept { return urgency != 0 && urgency >= urgency_at(now()); }

  const Session& session;
  const Memory memory;
  const unsigned home;
  /// Where its home starts.
  const Offset base;
  Journal journal;

 private:
  Offset lock_of(unsigned shard) const noexcept { return session.layout.start_of(shard) + field::lock; }

  bool try_lock(unsigned shard, std::uint32_t unheld = 0) {
    if (!memory.replace(lock_of(shard), unheld, session.number)) return false;
    held_ |= only(shard);
    return true;
  }

  STRCELL_NOINLINE void wait_for(unsigned shard) {
    // Whoever has it may be waiting for a higher one that this call holds.
    const bool is_out_of_order = held_ > only(shard);
    for (unsigned tries = 0;; ++tries) {
      const auto word = memory.load<std::uint32_t>(lock_of(shard));
      const std::uint32_t holder = holder_in(word);
      if (holder == 0 && (word == 0 || patience_.may_take_turn()) && try_lock(shard, word)) return;
      if (is_out_of_order && tries == Patience::spins / 4)
        throw Restart{std::popcount(held_) > 3 ? session.layout.all() : held_ | only(shard)};
      if (is_out_of_order) {
        detail::relax_cpu();
      } else if (!patience_.spin() && word != 0 && (holder == 0 || !recover_if_dead(session, holder))) {
        if (patience_.may_ask_for_turn()) memory.replace(lock_of(shard), word, word | awaited_bit);
        patience_.sleep(memory.load<std::uint32_t>(global::heartbeat));
      }
    }
  }

  Patience& patience_;
  Shards held_ = 0;
  std::uint64_t now_ = 0;
};

}  // namespace strcell::shared

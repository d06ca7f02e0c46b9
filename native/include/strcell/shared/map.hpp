// A map that any number of processes and threads edit at once. docs/shared-format.md has the design.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "leases.hpp"
#include "saving.hpp"
#include "stats.hpp"

namespace strcell::shared {

/// A time to live in ms.
struct Ttl {
  static constexpr std::uint64_t not_given = 0;
  static constexpr std::uint64_t forever = end_of_time;

  std::uint64_t ms = not_given;
};

/// A counter just after a hit.
struct Hit {
  double count;
  Ttl left;
};

/// What came of asking to compute a key's value.
enum class Claim : std::uint8_t { needless, granted, taken };

/// Each call on one key is atomic. Copies are the same session, which ends with the last of them. The
/// commonest are flattened, since a compiler stops inlining long before the last of their many small steps.
class Map {
 public:
  Map(std::unique_ptr<File> file, const OpenOptions& options)
      : session_(Opener(std::move(file), options).run()) {
    // A killed process may have left either.
    finish_moving(*session_);
    reclaim_ended_leases(*session_);
  }

  const Session& session() const noexcept { return *session_; }
  const Settings& settings() const noexcept { return session_->header.settings; }
  std::unique_ptr<Owner> new_owner() const { return std::make_unique<Owner>(session_); }

  /// The bytes of a value are in `copy`. It gives none in the last `stale_for` ms of a computed entry.
  STRCELL_FLATTEN std::optional<Value> get(std::string_view key, Scratch& copy,
                                           std::uint64_t stale_for = 0) const {
    return on_key(*session_, key, [&](Call& call, Hash, std::optional<Slot> slot) -> std::optional<Value> {
      call.memory.count(call.base + (slot ? field::hits : field::misses));
      if (!slot) return std::nullopt;
      const Entry entry = call.entry_in(*slot);
      entry.note_use();
      if (stale_for != 0 && is_stale(call, *slot, stale_for)) return std::nullopt;
      return Value{entry.value_word(), entry.copy_value(copy)};
    });
  }

  /// Like `get`, but it counts neither as a hit nor as a use.
  std::optional<Value> peek(std::string_view key, Scratch& copy) const {
    return on_key(*session_, key, [&](Call& call, Hash, std::optional<Slot> slot) -> std::optional<Value> {
      if (!slot) return std::nullopt;
      const Entry entry = call.entry_in(*slot);
      return Value{entry.value_word(), entry.copy_value(copy)};
    });
  }

  /// It does not count as a use.
  STRCELL_FLATTEN bool has(std::string_view key) const {
    return on_key(*session_, key, [](Call&, Hash, std::optional<Slot> slot) { return slot.has_value(); });
  }

  STRCELL_FLATTEN void set(std::string_view key, Value value, Ttl ttl = {}) const {
    on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      return change(call, {key, hash, value, urgency_for(call, ttl)}, slot);
    });
  }

  /// Sets it if its value is `expected`, or for none, if it is absent. Without a `ttl` it keeps its deadline.
  bool compare_and_set(std::string_view key, std::optional<Value> expected, Value value, Ttl ttl = {}) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      check_size(call.view, key, value.bytes);
      return (slot ? has_value(call, *slot, expected) : !expected) &&
             change(call, {key, hash, value, urgency_kept(call, ttl, slot)}, slot);
    });
  }

  /// Sets it if it is there. Without a `ttl` it keeps its deadline.
  bool replace(std::string_view key, Value value, Ttl ttl = {}) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      check_size(call.view, key, value.bytes);
      return slot && change(call, {key, hash, value, urgency_kept(call, ttl, slot)}, slot);
    });
  }

  /// Gives the sum. A `ttl` is only for a key that has no deadline.
  STRCELL_FLATTEN double increment(std::string_view key, double by, Ttl ttl = {}) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      return add(call, key, hash, slot, by, ttl, HUGE_VAL);
    });
  }

  /// Adds 1, and pins the entry once it has reached `limit`.
  STRCELL_FLATTEN Hit count_hit(std::string_view key, Ttl ttl, double limit) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      const double count = add(call, key, hash, slot, 1, ttl, limit);
      return Hit{count, life_at(call, slot ? call.home_index().urgency(*slot) : urgency_for(call, ttl))};
    });
  }

  /// Takes 1 from a number above 0, and leaves its deadline. It makes no key.
  void take_back_hit(std::string_view key) const {
    on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      const bool has_hit = slot && Value{call.entry_in(*slot).value_word(), {}}.number() > 0;
      return has_hit ? add(call, key, hash, slot, -1, {}, HUGE_VAL) : 0;
    });
  }

  /// With `expected`, only if that is its value.
  bool erase(std::string_view key, std::optional<Value> expected = std::nullopt) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      if (expected && !(slot && has_value(call, *slot, expected))) return false;
      cancel_computation(call, hash);
      if (slot) unlink(call, {call.home, *slot, hash});
      return slot.has_value();
    });
  }

  /// What is left of its life.
  std::optional<Ttl> ttl_of(std::string_view key) const {
    return on_key(*session_, key, [](Call& call, Hash, std::optional<Slot> slot) {
      return slot ? std::optional(life_at(call, call.home_index().urgency(*slot))) : std::nullopt;
    });
  }

  bool expire(std::string_view key, Ttl ttl) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      if (!slot) return false;
      call.home_index().set_mark(call.journal, *slot, hash.tag(), urgency_for(call, ttl));
      call.journal.commit();
      return true;
    });
  }

  /// Without a `ttl`, it has no deadline.
  bool try_lock(std::string_view name, Ticket ticket, Ttl ttl) const {
    const Hash hash{session_->hasher.portable(name), Kind::lock};
    return at_home(*session_, hash,
                   [&](Call& call) { return try_lease(call, hash, ticket, urgency_after(call, ttl.ms)); });
  }

  /// Ends a lock or a computation. Gives whether the ticket still had it.
  bool give_up(Kind kind, std::string_view name, Ticket ticket) const {
    const Hash hash{session_->hasher.portable(name), kind};
    return at_home(*session_, hash, [&](Call& call) { return end_lease(call, hash, ticket); });
  }

  /// Begins the computation of a key that is absent or stale.
  Claim claim(std::string_view key, Ticket ticket, std::uint64_t stale_for) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      check_size(call.view, key, {});
      if (slot && !is_stale(call, *slot, stale_for)) return Claim::needless;
      return try_lease(call, {hash.bits, Kind::computation}, ticket, 0, key) ? Claim::granted : Claim::taken;
    });
  }

  /// Sets the result of a computation, unless the key has been changed since that began. It lives for
  /// `stale_for` past its `ttl`. The caller then gives the computation up.
  bool settle(std::string_view key, Ticket ticket, Value value, Ttl ttl, std::uint64_t stale_for) const {
    return on_key(*session_, key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      check_size(call.view, key, value.bytes);
      if (!find_own_lease(call, {hash.bits, Kind::computation}, ticket)) return false;
      const std::uint64_t fresh_for = std::min(ms_of(ttl), Ttl::forever);
      const Urgency urgency =
          fresh_for == 0 ? 0 : urgency_after(call, fresh_for + std::min(stale_for, Ttl::forever));
      put(call, {key, hash, value, urgency, stale_for != 0 ? flag::has_grace : std::uint8_t{0}}, slot);
      return true;
    });
  }

  /// Locks stay.
  void clear() const {
    // What calls have left behind goes with the rest, and may be the damage that this is to mend.
    attempt<Leftovers::ignore>(*session_, shard_numbered(0), [&](Call& call) {
      call.lock_each(call.view.all_lanes());
      const Wiper wiper(call.view);
      call.memory.store(global::clearer, session_->number);
      wiper.run();
      call.memory.store<std::uint32_t>(global::clearer, 0);
      return true;
    });
  }

  Stats stats(Detail detail = Detail::all) const { return stats_of(*session_, detail); }

  /// Removes the keys with a prefix in one step of a walk, and gives how many. None if no step is left.
  std::optional<std::uint64_t> erase_some(Cursor& cursor, std::string_view prefix) const {
    std::uint64_t count = 0;
    Scratch key;
    const bool has_stepped = take_step(*session_, cursor, [&](Call& call, const Stretch& stretch) {
      stretch.for_each(call, call.view.extents(), [&](const Place& place, const Entry& entry) {
        const bool is_key = is_live_entry(call, place) && entry.key(key).starts_with(prefix);
        if (is_key || is_computation_under(entry, prefix)) unlink(call, place);
        count += is_key ? 1 : 0;
      });
    });
    return has_stepped ? std::optional(count) : std::nullopt;
  }

 private:
  static bool change(Call& call, const Write& write, std::optional<Slot> slot) {
    check_size(call.view, write.key, write.value.bytes);
    cancel_computation(call, write.hash);
    put(call, write, slot);
    return true;
  }

  /// Gives the sum, and pins the entry if that is `limit` or more.
  double add(Call& call, std::string_view key, Hash hash, std::optional<Slot> slot, double by, Ttl ttl,
             double limit) const {
    if (!call.view.has_numbers) throw Error(ErrorCode::out_of_range, "the values are not numbers");
    const auto pin_at = [&](double sum) {
      return sum >= limit && limit != HUGE_VAL ? flag::pinned : std::uint8_t{0};
    };
    if (!slot) {
      change(call, {key, hash, Value::of(0 + by), urgency_for(call, ttl), pin_at(by)}, slot);
      return 0 + by;
    }
    cancel_computation(call, hash);
    const Entry entry = call.entry_in(*slot);
    const double sum = Value{entry.value_word(), {}}.number() + by;
    if (ttl.ms != Ttl::not_given && call.home_index().urgency(*slot) == 0) {
      put(call, {key, hash, Value::of(sum), urgency_for(call, ttl)}, slot);
    } else {
      call.memory.store(entry.head().start() + block::value, Value::of(sum).word);
      entry.note_use();
    }
    if (pin_at(sum) != 0) entry.set_flags(entry.flags() | flag::pinned);
    return sum;
  }

  /// It counts as a use. Numbers are equal as in a JS `Map`.
  static bool has_value(const Call& call, Slot slot, std::optional<Value> expected) {
    const Entry entry = call.entry_in(slot);
    entry.note_use();
    if (!expected || !call.view.has_numbers) return expected && entry.has_value(expected->bytes);
    const double actual = Value{entry.value_word(), {}}.number();
    return actual == expected->number() || (std::isnan(actual) && std::isnan(expected->number()));
  }

  static bool is_stale(Call& call, Slot slot, std::uint64_t stale_for) {
    const Urgency urgency = call.home_index().urgency(slot);
    return (call.entry_in(slot).flags() & flag::has_grace) != 0 && urgency != 0 &&
           life_at(call, urgency).ms <= stale_for;
  }

  static Ttl life_at(Call& call, Urgency urgency) noexcept {
    if (urgency == 0) return {Ttl::forever};
    // It was alive when the call found it, which may have been before the clock was read.
    return {std::max(end_of_time - urgency, call.now() + 1) - call.now()};
  }

  static Urgency urgency_after(Call& call, std::uint64_t ms) noexcept {
    return ms == 0 || ms >= Ttl::forever ? 0 : urgency_at(call.now() + ms);
  }

  std::uint64_t ms_of(Ttl ttl) const noexcept { return ttl.ms != Ttl::not_given ? ttl.ms : session_->ttl; }

  Urgency urgency_for(Call& call, Ttl ttl) const noexcept { return urgency_after(call, ms_of(ttl)); }

  Urgency urgency_kept(Call& call, Ttl ttl, std::optional<Slot> slot) const {
    return slot && ttl.ms == Ttl::not_given ? call.home_index().urgency(*slot) : urgency_for(call, ttl);
  }

  static void check_size(const View& view, std::string_view key, std::string_view value) {
    const std::uint64_t size = std::uint64_t{key.size()} + value.size();
    if (key.size() > max_key_size || size > view.max_entry_size()) refuse_size(view, key.size(), size);
  }

  [[noreturn]] STRCELL_NOINLINE static void refuse_size(const View& view, std::uint64_t key_size,
                                                        std::uint64_t size) {
    using Printed = unsigned long long;
    const bool is_key = key_size > max_key_size;
    const bool can_grow = !is_key && size <= largest_entry;
    char message[200];
    std::snprintf(message, sizeof message, "%s %llu bytes, and this shared map takes at most %llu%s",
                  is_key ? "the key has" : "the key and its value have", Printed{is_key ? key_size : size},
                  Printed{is_key ? max_key_size : view.max_entry_size()},
                  can_grow ? ", an eighth of its size; raise maxBytes" : "");
    throw Error(ErrorCode::capacity, message).naming(can_grow ? "maxBytes" : nullptr);
  }

  std::shared_ptr<const Session> session_;
};

}  // namespace strcell::shared

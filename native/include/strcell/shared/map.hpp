// A map that any number of processes and threads edit at once. docs/shared-format.md has the design.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <numeric>
#include <optional>
#include <string_view>
#include <utility>

#include "opening.hpp"

namespace strcell::shared {

/// A time to live in ms.
struct Ttl {
  static constexpr std::uint64_t of_the_map = 0;
  static constexpr std::uint64_t forever = end_of_time;

  std::uint64_t ms = of_the_map;
};

struct Stats {
  std::uint64_t entries = 0;
  std::uint64_t bytes = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t evictions = 0;
  std::uint64_t expirations = 0;
  std::uint64_t recoveries = 0;
};

/// Each call on one key is atomic. Copies are the same session, which ends with the last of them.
class Map {
 public:
  /// Counts the slots of all shards from 0, in the order of `walk`.
  using Cursor = std::uint64_t;

  Map(std::unique_ptr<File> file, const OpenOptions& options)
      : session_(Opener(std::move(file), options).run()), stride_(stride_for(stretches())) {}

  const Session& session() const noexcept { return *session_; }
  const Settings& settings() const noexcept { return session_->settings; }

  /// The bytes of a value are in `copy`.
  std::optional<Value> get(std::string_view key, Scratch& copy) const {
    return on_key(key, [&](Call& call, Hash, std::optional<Slot> slot) -> std::optional<Value> {
      call.memory.count(call.base + (slot ? field::hits : field::misses));
      if (!slot) return std::nullopt;
      const Entry entry = entry_in(call, *slot);
      entry.note_use();
      return Value{entry.value_word(), entry.copy_value(copy)};
    });
  }

  /// It does not count as a use.
  bool has(std::string_view key) const {
    return on_key(key, [](Call&, Hash, std::optional<Slot> slot) { return slot.has_value(); });
  }

  void set(std::string_view key, Value value, Ttl ttl = {}) const {
    write_if(key, value, ttl, [](Call&, std::optional<Slot>) { return true; });
  }

  /// Sets it if its value is `expected`, or for none, if it is absent. Numbers are equal as in a JS `Map`.
  bool compare_and_set(std::string_view key, std::optional<Value> expected, Value value, Ttl ttl = {}) const {
    return write_if(key, value, ttl, [&](Call& call, std::optional<Slot> slot) {
      if (!slot) return !expected;
      const Entry entry = entry_in(call, *slot);
      entry.note_use();
      if (!expected || settings().values != ValueType::number)
        return expected && entry.has_value(expected->bytes);
      const double actual = Value{entry.value_word(), {}}.number();
      return actual == expected->number() || (std::isnan(actual) && std::isnan(expected->number()));
    });
  }

  /// Gives the sum. Only a key that is new gets the `ttl`.
  double increment(std::string_view key, double by, Ttl ttl = {}) const {
    require_numbers();
    check_size(key, {});
    return on_key(key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      if (!slot) {
        put(call, {key, hash, Value::of(0 + by), urgency_for(call, ttl)}, std::nullopt);
        return 0 + by;
      }
      const Entry entry = entry_in(call, *slot);
      const double sum = Value{entry.value_word(), {}}.number() + by;
      call.memory.store(entry.head().start() + block::value, Value::of(sum).word);
      entry.note_use();
      return sum;
    });
  }

  /// Takes 1 from a number above 0, and leaves its deadline. It makes no key.
  void count_down(std::string_view key) const {
    require_numbers();
    on_key(key, [](Call& call, Hash, std::optional<Slot> slot) {
      if (!slot) return false;
      const Entry entry = entry_in(call, *slot);
      const double count = Value{entry.value_word(), {}}.number();
      if (count > 0) call.memory.store(entry.head().start() + block::value, Value::of(count - 1).word);
      return true;
    });
  }

  bool erase(std::string_view key) const {
    return on_key(key, [](Call& call, Hash hash, std::optional<Slot> slot) {
      if (slot) unlink(call, hash, *slot);
      return slot.has_value();
    });
  }

  /// What is left of its life.
  std::optional<Ttl> ttl_of(std::string_view key) const {
    return on_key(key, [](Call& call, Hash, std::optional<Slot> slot) -> std::optional<Ttl> {
      if (!slot) return std::nullopt;
      const Urgency urgency = call.index(call.home).urgency(*slot);
      return Ttl{urgency == 0 ? Ttl::forever : end_of_time - urgency - call.now()};
    });
  }

  bool expire(std::string_view key, Ttl ttl) const {
    return on_key(key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      if (!slot) return false;
      call.index(call.home).set_mark(call.journal, *slot, hash.tag(), urgency_for(call, ttl));
      call.journal.commit();
      return true;
    });
  }

  void clear() const {
    // What calls have left behind goes with the rest, and may be the damage that this is to mend.
    run<Leftovers::ignore>(0, [&](Call& call) {
      call.lock_each(session_->layout.all());
      call.memory.store(global::clearer, session_->number);
      wipe(*session_);
      call.memory.store<std::uint32_t>(global::clearer, 0);
      return true;
    });
  }

  /// A shard at a time.
  Stats stats() const {
    Stats all;
    for (unsigned shard = 0; shard < session_->layout.shards; ++shard) {
      run(shard, [&](Call& call) {
        const auto read = [&](Offset at) { return call.memory.load<std::uint64_t>(call.base + at); };
        const std::uint64_t expired =
            call.index(shard).count_from(std::max<Urgency>(urgency_at(call.now()), 1));
        expect_sound(expired <= read(field::entries) && read(field::entries) < call.memory.size());
        all.entries += read(field::entries) - expired;
        all.bytes += read(field::bytes);
        all.hits += read(field::hits);
        all.misses += read(field::misses);
        all.evictions += read(field::evictions);
        all.expirations += read(field::expirations);
        return true;
      });
    }
    all.recoveries = session_->memory.load<std::uint64_t>(global::recoveries);
    return all;
  }

  Cursor end() const noexcept { return stretches() * stretch_slots * session_->layout.shards; }

  /// Copies the first entry from `cursor` on, and moves that past it. Without `value`, only its key.
  std::optional<Value> next(Cursor& cursor, Scratch& key, Scratch* value) const {
    std::optional<Value> found;
    while (!found && cursor < end()) {
      walk(cursor, [&](Call&, Slot, const Entry& entry) {
        entry.copy_key(key);
        found = Value{entry.value_word(), value != nullptr ? entry.copy_value(*value) : std::string_view()};
        return false;
      });
    }
    return found;
  }

  /// Removes the keys with a prefix from a few slots, and moves `cursor` past those. Gives how many.
  std::uint64_t erase_some(Cursor& cursor, std::string_view prefix) const {
    std::uint64_t count = 0;
    Scratch key;
    walk(cursor, [&](Call& call, Slot slot, const Entry& entry) {
      if (!entry.key(key).starts_with(prefix)) return true;
      release_chain(call, call.base + field::discarded);
      unlink(call, hash_of(call, entry), slot);
      ++count;
      return true;
    });
    return count;
  }

 private:
  void require_numbers() const {
    if (settings().values != ValueType::number)
      throw Error(ErrorCode::out_of_range, "the values are not numbers");
  }

  enum class Leftovers : bool { release, ignore };

  /// Gives `work(call)`, under the lock of `home`. It may be started again until its last commit.
  template <Leftovers Chains = Leftovers::release, class Work>
  std::invoke_result_t<const Work&, Call&> run(unsigned home, const Work& work) const {
    Patience patience;
    for (Shards shards = only(home);;) {
      try {
        Call call(*session_, home, patience);
        call.lock_each(shards);
        if constexpr (Chains == Leftovers::release) release_leftovers(call, home);
        auto result = work(call);
        if (call.memory.load<Ref>(call.base + field::discarded) != 0) tidy_up(call);
        session_->expect_intact();
        return result;
      } catch (const Restart& restart) {
        shards = restart.shards;
      } catch (const Error&) {
        session_->expect_intact();
        throw;
      }
    }
  }

  /// The work has been done, so what cannot be freed now is left to the next call.
  STRCELL_NOINLINE static void tidy_up(Call& call) {
    try {
      release_chain(call, call.base + field::discarded);
    } catch (const Restart&) {
      return;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::busy) throw;
    }
  }

  /// Gives `work(call, hash, slot)`. A key that has expired is removed first, and has no slot.
  template <class Work>
  std::invoke_result_t<const Work&, Call&, Hash, std::optional<Slot>> on_key(std::string_view key,
                                                                             const Work& work) const {
    const Hash hash{session_->hasher.portable(key)};
    const unsigned home = hash.home(session_->layout);
    const Index index(*session_, home);
    index.prefetch(hash.bucket(session_->layout));
    return run(home, [&](Call& call) {
      // The clock is likely to be needed, and costs nothing while the bucket is on its way.
      if (index.highest() != 0) {
        index.prefetch_node(hash.bucket(session_->layout));
        call.now();
      }
      std::optional<Slot> slot = index.find(hash, [&](Ref head) {
        call.memory.prefetch(offset_of(head), settings().values == ValueType::number ? 2 : 3);
        return call.entry(head).has_key(key);
      });
      if (slot && call.is_due(index.urgency(*slot))) reclaim(call, hash, *std::exchange(slot, std::nullopt));
      return work(call, hash, slot);
    });
  }

  template <class Condition>
  bool write_if(std::string_view key, Value value, Ttl ttl, const Condition& condition) const {
    check_size(key, value.bytes);
    return on_key(key, [&](Call& call, Hash hash, std::optional<Slot> slot) {
      if (!condition(call, slot)) return false;
      put(call, {key, hash, value, urgency_for(call, ttl)}, slot);
      return true;
    });
  }

  /// Calls `visit(call, slot, entry)` for the live entries in what is left of one *stretch*, until that gives
  /// false. The shards take turns, and each spreads its stretches evenly over its index. So one who deletes
  /// the first keys that a walk gives, again and again, does not crowd the rest into a part of the map.
  template <class Visit>
  void walk(Cursor& cursor, const Visit& visit) const {
    if (cursor >= end()) return;
    const Layout& layout = session_->layout;
    const std::uint64_t turn = cursor / stretch_slots;
    const auto shard = static_cast<unsigned>(turn % layout.shards);
    const std::uint64_t first = turn / layout.shards * stride_ % stretches() * stretch_slots;
    const Cursor last = (turn + 1) * stretch_slots;
    run(shard, [&](Call& call) {
      const Index index = call.index(shard);
      for (bool goes_on = true; goes_on && cursor < last; ++cursor) {
        const auto place = static_cast<std::uint32_t>(first + cursor % stretch_slots);
        const Slot slot{place / bucket::slots, place % bucket::slots};
        if (slot.bucket >= layout.buckets || index.mark(slot) == 0 || call.is_due(index.urgency(slot)))
          continue;
        call.memory.prefetch(offset_of(index.head({index.after(slot.bucket), slot.place})));
        goes_on = visit(call, slot, call.entry(index.head(slot)));
      }
      return true;
    });
  }

  static constexpr std::uint32_t stretch_buckets = 12;
  static constexpr std::uint32_t stretch_slots = stretch_buckets * bucket::slots;

  /// In a shard. The last may be short.
  std::uint64_t stretches() const noexcept { return (session_->layout.buckets - 1) / stretch_buckets + 1; }

  /// A step that visits each of `count` places once, and is near their golden section.
  static std::uint64_t stride_for(std::uint64_t count) noexcept {
    std::uint64_t stride = count * 618'034 / 1'000'000;
    while (std::gcd(stride, count) != 1) ++stride;
    return stride;
  }

  static Entry entry_in(const Call& call, Slot slot) {
    return call.entry(Index(call.session, call.home).head(slot));
  }

  Urgency urgency_for(Call& call, Ttl ttl) const noexcept {
    const std::uint64_t ms = ttl.ms != Ttl::of_the_map ? ttl.ms : settings().ttl;
    return ms == 0 || ms >= Ttl::forever ? 0 : urgency_at(call.now() + ms);
  }

  void check_size(std::string_view key, std::string_view value) const {
    const std::uint64_t size = std::uint64_t{key.size()} + value.size();
    if (key.size() <= max_key_size && size <= session_->layout.max_entry_size) return;
    const bool is_key = key.size() > max_key_size;
    using Printed = unsigned long long;
    char message[160];
    std::snprintf(message, sizeof message, "%s %llu bytes, and this shared map takes at most %llu",
                  is_key ? "the key has" : "the key and its value have", Printed{is_key ? key.size() : size},
                  Printed{is_key ? max_key_size : session_->layout.max_entry_size});
    throw Error(ErrorCode::capacity, message);
  }

  std::shared_ptr<const Session> session_;
  std::uint64_t stride_;
};

}  // namespace strcell::shared

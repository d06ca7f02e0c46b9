// Threads in several sessions on one shared map.
#include <algorithm>
#include <atomic>
#include <future>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "support/random.hpp"
#include "support/shared_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

constexpr std::size_t sharing_threads = 4;

/// Two threads to a session.
void in_sessions(Disk& disk, const shared::Map& first,
                 const std::function<void(const shared::Map&, std::size_t)>& work) {
  const shared::Map second = open_map(disk);
  std::vector<std::future<void>> threads(sharing_threads);
  for (std::size_t i = 0; i < threads.size(); ++i)
    threads[i] = std::async(std::launch::async, [&, i] { work(i % 2 == 0 ? first : second, i); });
  for (std::future<void>& thread : threads) thread.get();
  check_sound(first);
  CHECK(first.stats().recoveries == 0);
}

/// A call on one key. A value is known by its number, and 0 is none.
struct SharedEvent {
  enum Kind : std::uint8_t { get, set, erase, swap };

  /// The value after it, if it can have met `value`.
  std::optional<std::size_t> applied_to(std::size_t value) const {
    if (kind == set) return written;
    if (kind == get) return value == seen ? std::optional(value) : std::nullopt;
    if (succeeded != (kind == erase ? value != 0 : value == seen)) return std::nullopt;
    return kind == erase ? 0 : succeeded ? written : value;
  }

  Kind kind;
  std::size_t seen = 0;
  std::size_t written = 0;
  bool succeeded = false;
  std::size_t start = 0;
  std::size_t end = 0;
};

using SharedHistory = std::array<std::vector<SharedEvent>, sharing_threads>;

/// Searches for one order of the calls that keeps their order in time, and explains each result.
bool is_linearizable(const SharedHistory& history) {
  // How many calls of each thread are done, and last the value.
  using State = std::array<std::size_t, sharing_threads + 1>;
  std::set<State> tried;
  for (std::vector<State> open(1); !open.empty();) {
    const State state = open.back();
    open.pop_back();
    std::size_t first_end = SIZE_MAX;
    for (std::size_t i = 0; i < sharing_threads; ++i) {
      if (state[i] < history[i].size()) first_end = std::min(first_end, history[i][state[i]].end);
    }
    if (first_end == SIZE_MAX) return true;
    for (std::size_t i = 0; i < sharing_threads; ++i) {
      if (state[i] == history[i].size() || history[i][state[i]].start > first_end) continue;
      const std::optional<std::size_t> value = history[i][state[i]].applied_to(state.back());
      if (!value) continue;
      State next = state;
      ++next[i];
      next.back() = *value;
      if (tried.insert(next).second) open.push_back(next);
    }
  }
  return false;
}

std::string numbered_value(std::size_t number) {
  return padded_key(number, 8) +
         std::string(number % 3 == 0 ? number * 7919 % 30000 : number % 40, static_cast<char>(number));
}

std::size_t number_in(const std::optional<std::string>& value) {
  const std::size_t number = value ? std::stoul(*value) : 0;
  CHECK(!value || *value == numbered_value(number));
  return number;
}

}  // namespace

TEST(histories_of_a_shared_map_are_linearizable) {
  Disk disk;
  const shared::Map first = new_map(disk, settings_of(ValueType::bytes, 1 << 20, false));
  std::array<SharedHistory, 6> histories;
  std::atomic<std::size_t> time{0};
  in_sessions(disk, first, [&](const shared::Map& map, std::size_t thread) {
    Random random(static_cast<std::uint32_t>(thread));
    std::array<std::size_t, 6> last_seen{};
    for (std::size_t i = 1; i <= 4000; ++i) {
      const std::size_t place = random.below(histories.size());
      const std::string key = std::to_string(place);
      SharedEvent event{static_cast<SharedEvent::Kind>(random.below(4)), last_seen[place],
                        i * sharing_threads + thread};
      const std::string value = numbered_value(event.written);
      const std::string old = numbered_value(event.seen);
      event.start = ++time;
      if (event.kind == SharedEvent::get) last_seen[place] = event.seen = number_in(read_key(map, key));
      if (event.kind == SharedEvent::set) map.set(key, shared::Value::of(value));
      if (event.kind == SharedEvent::erase) event.succeeded = map.erase(key);
      if (event.kind == SharedEvent::swap)
        event.succeeded =
            map.compare_and_set(key, event.seen != 0 ? std::optional(shared::Value::of(old)) : std::nullopt,
                                shared::Value::of(value));
      event.end = ++time;
      histories[place][thread].push_back(event);
    }
  });
  for (const SharedHistory& history : histories) CHECK(is_linearizable(history));
  histories[0][0].push_back({SharedEvent::get, 1, 0, false, time + 1, time + 2});
  CHECK(!is_linearizable(histories[0]));
}

TEST(no_increment_of_a_shared_counter_is_lost_or_repeated) {
  Disk disk;
  const shared::Map first = new_map(disk, settings_of(ValueType::number, 1 << 16, false));
  std::vector<std::atomic<bool>> given(sharing_threads * 20000);
  in_sessions(disk, first, [&](const shared::Map& map, std::size_t) {
    for (int i = 0; i < 20000; ++i)
      CHECK(!given.at(static_cast<std::size_t>(map.increment("key", 1)) - 1).exchange(true));
  });
}

TEST(a_shared_map_that_grows_and_is_saved_under_its_threads_loses_no_increment) {
  Disk disk(4 << 20);
  const shared::Map first = new_map(disk, settings_of(ValueType::number, 1 << 17, false));
  constexpr std::size_t keys = 1000;
  constexpr std::size_t rounds = 12;
  for (std::size_t i = 0; i < keys; ++i) first.increment(std::to_string(i), 0);
  in_sessions(disk, first, [&](const shared::Map& map, std::size_t thread) {
    for (std::size_t round = 0; round < rounds; ++round) {
      for (std::size_t i = 0; i < keys; ++i) map.increment(std::to_string(i), 1, {1000});
      if (round % sharing_threads == thread)
        CHECK(shared::grow(map.session(), (1 << 17) + round * round * 25'000));
      CHECK(map.stats().entries == keys && contents_of(map).size() == keys);
      if (round != 2 + thread) continue;
      Disk saved(8 << 20);
      save_to(saved, map);
      CHECK(contents_of(open_map(saved)).size() == keys);
    }
  });
  CHECK(first.session().view().extents().size() > 2);
  for (const auto& [key, count] : contents_of(first))
    CHECK(count == std::to_string(rounds * sharing_threads));
}

TEST(one_thread_at_a_time_has_a_lock_of_a_shared_map) {
  Disk disk;
  const shared::Map first = new_map(disk, settings_of(ValueType::number, 1 << 16, true));
  std::size_t turns = 0;
  in_sessions(disk, first, [&](const shared::Map& map, std::size_t) {
    const auto owner = map.new_owner();
    for (std::uint64_t i = 0; i < 500; ++i) {
      while (!map.try_lock("turn", {owner->id(), i}, {})) std::this_thread::yield();
      ++turns;
      if (i % 100 == 0) map.clear();
      CHECK(map.give_up(shared::Kind::lock, "turn", {owner->id(), i}));
    }
  });
  CHECK(turns == 500 * sharing_threads);
}

TEST(threads_that_evict_across_the_shards_of_a_shared_map_all_finish) {
  Disk disk;
  const shared::Map first = new_map(disk, settings_of(ValueType::bytes, 1 << 21, true));
  in_sessions(disk, first, [&](const shared::Map& map, std::size_t thread) {
    Random random(static_cast<std::uint32_t>(thread));
    shared::Cursor cursor;
    shared::Batch batch;
    for (std::size_t i = 1; i <= 4000; ++i) {
      const std::size_t number = random.below(3000);
      const std::string name = padded_key(number, number % 8 * 300);
      map.set(name, shared::Value::of(numbered_value(1 + random.below(9999))),
              {random.below(2) * random.below(500)});
      number_in(read_key(map, padded_key(number / 8 * 8, 0)));
      disk.clock += 1;
      if (i % 1500 == 0) map.clear();
      if (i % 16 == 0) map.erase_some(cursor, "1");
      if (i % 16 == 1 && !batch.refill(map.session(), cursor, shared::Batch::Content::keys)) cursor = {};
    }
  });
  CHECK(first.stats().evictions > 0 && first.stats().expirations > 0);
}

TEST(a_thread_that_retakes_a_shared_lock_at_once_starves_nobody) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::number, 1 << 16, false));
  std::atomic<int> turns{0};
  std::atomic<bool> is_done{false};
  std::future<void> hog = std::async(std::launch::async, [&] {
    while (!is_done) {
      shared::Patience patience(shared::Patience::default_timeout);
      const shared::View& view = map.session().view();
      shared::Call call(map.session(), view, view.shards()[0], patience);
      call.lock(0);
      ++turns;
      std::this_thread::sleep_for(std::chrono::milliseconds(3));
    }
  });
  const std::optional<Error> error = error_from([&] {
    for (int i = 0; i < 3; ++i) {
      for (const int seen = turns; turns == seen;) std::this_thread::yield();
      map.increment("key", 1);
    }
  });
  is_done = true;
  hog.get();
  CHECK(!error);
}

TEST(a_live_holder_of_a_shared_lock_is_never_taken_for_dead) {
  Disk disk;
  shared::OpenOptions impatient{settings_of(ValueType::bytes, 1 << 16, false)};
  impatient.busy_timeout = std::chrono::milliseconds(50);
  const shared::Map holder = open_map(disk, impatient);
  const shared::Map other = open_map(disk);
  int stores = 0;
  const AtEachStore stop([&] {
    if (++stores != 12) return;
    const auto is_refused = [](const shared::Map& map) {
      return throws(ErrorCode::busy, [&] { map.has("key"); });
    };
    std::future<bool> own_thread = std::async(std::launch::async, [&] { return is_refused(holder); });
    CHECK(is_refused(open_map(disk, impatient)) && own_thread.get());
  });
  try_set(holder, "key", "value");
  stop.finish();
  CHECK(stores > 12 && read_key(other, "key") == "value" && other.stats().recoveries == 0);
  check_sound(other);
}

TEST(only_a_call_with_every_lock_of_a_shared_map_keeps_others_waiting) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 33 << 20, false));
  const auto beats_for = [&](std::size_t size) {
    const auto heartbeat = [&] {
      return map.session().view().memory.load<std::uint32_t>(shared::global::heartbeat);
    };
    const std::uint32_t before = heartbeat();
    CHECK(try_set(map, std::to_string(size), std::string(size, 'v')));
    return heartbeat() - before;
  };
  CHECK(beats_for(1 << 20) == 0 && beats_for(4 << 20) >= 8);
}

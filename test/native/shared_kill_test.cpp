// Stops a writer before each of its stores, and looks at what it would have left to the others.
#include <functional>
#include <string>

#include "support/shared_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

class Killer {
 public:
  explicit Killer(const shared::Settings& settings)
      : map(new_map(disk, settings)), survivor_(open_survivor()) {}

  /// After a kill, each key has its old state or its new one. With `is_one_step`, all have the same of those.
  void kill_everywhere(bool is_one_step, const std::function<void()>& operation) {
    const std::vector<char> start = disk.bytes;
    copy_.bytes.resize(start.size());
    before_ = state_of(map);
    operation();
    after_ = state_of(map);
    CHECK(before_ != after_);
    std::ranges::copy(start, disk.bytes.begin());
    copy_.clock = disk.clock.load();
    is_one_step_ = is_one_step;
    const std::size_t first = kills_;
    const AtEachStore watch([&] { check_remains(); });
    operation();
    watch.finish();
    CHECK(kills_ - first >= 3);
  }

  void set(const std::string& key, const std::string& value, shared::Ttl ttl = {}, bool is_one_step = true) {
    kill_everywhere(is_one_step, [&] { map.set(key, value_for(map, value), ttl); });
  }

  /// The survivor goes on at this stage of growth.
  void add_extent(std::uint64_t size) {
    shared::prepare_extent(map.session(), size);
    map.session().view().memory.store(shared::global::stage, map.session().view().stage + 1);
  }

  /// It holds a lock from now on, which every kill must leave.
  void lock(const std::string& name) {
    owner_ = map.new_owner();
    CHECK(map.try_lock(name, {owner_->id(), 1}, {5000}) &&
          owners_file_.try_lock(shared::lock_byte::owners + owner_->id(), false));
    locks_.push_back(name);
  }

  Disk disk{1 << 20};
  shared::Map map;

 private:
  /// It is the second session, and the first is dead.
  shared::Map open_survivor() {
    copy_.bytes = disk.bytes;
    const shared::Map first = open_map(copy_);
    return open_map(copy_);
  }

  static Contents state_of(const shared::Map& of) {
    Contents all = contents_of(of);
    for (auto& [key, value] : all) value += std::to_string(of.ttl_of(key).value_or(shared::Ttl{}).ms);
    return all;
  }

  void check_remains() {
    std::ranges::copy(disk.bytes, copy_.bytes.begin());
    if (++kills_ % 101 == 0) {
      // The repair is killed too, and the session that then has the dead one's number does it again.
      const AtEachStore watch([&] { check_reopened(copy_.bytes); });
      shared::recover_if_dead(survivor_.session(), shared::lock_byte::first_session);
      watch.finish();
    } else if (kills_ % 11 == 0) {
      check_reopened(disk.bytes);
    } else if (kills_ % 13 == 0 && !map.session().view().is_moving()) {
      open_map(copy_);
    }
    // Most skip the spinning that comes before a waiter asks.
    if (kills_ % 17 != 0)
      CHECK(shared::recover_if_dead(survivor_.session(), shared::lock_byte::first_session));
    check_state(survivor_);
    for (const std::string& name : locks_) CHECK(!survivor_.try_lock(name, {}, {}));
  }

  void check_reopened(const std::vector<char>& bytes) const {
    Disk alone;
    alone.bytes = bytes;
    alone.clock = disk.clock.load();
    check_state(open_map(alone));
  }

  void check_state(const shared::Map& of) const {
    check_sound(of);
    const Contents state = state_of(of);
    if (is_one_step_) return CHECK(state == before_ || state == after_);
    const auto has = [](const Contents& all, const auto& entry) {
      const auto at = all.find(entry.first);
      return at != all.end() && at->second == entry.second;
    };
    for (const auto& entry : state) CHECK(has(before_, entry) || has(after_, entry));
    for (const auto& entry : after_) CHECK(!before_.contains(entry.first) || state.contains(entry.first));
  }

  Disk copy_{1 << 20};
  SimulatedFile owners_file_{copy_};
  std::unique_ptr<shared::Owner> owner_;
  std::vector<std::string> locks_;
  shared::Map survivor_;
  Contents before_;
  Contents after_;
  bool is_one_step_ = true;
  std::size_t kills_ = 0;
};

std::string key_at_home(const shared::Map& map, unsigned shard, std::size_t& next) {
  for (;;) {
    std::string key = std::to_string(next++);
    if (map.session().follow().home(hash_in(map, key)).number == shard) return key;
  }
}

}  // namespace

TEST(a_shared_counter_is_whole_wherever_its_writer_is_killed) {
  Killer killer(settings_of(ValueType::number, 1 << 16, false));
  const shared::Map& map = killer.map;
  for (std::size_t i = 0; i < 20; ++i) map.increment("k" + std::to_string(i), 1, {100 + 100 * i});
  killer.kill_everywhere(true, [&] { map.increment("new", 2, {50}); });
  killer.kill_everywhere(true, [&] { map.increment("new", 3); });
  killer.set("new", "7", {50});
  killer.set("new", "8", {5000});
  killer.kill_everywhere(true,
                         [&] { map.compare_and_set("new", shared::Value::of(8.0), shared::Value::of(9.0)); });
  killer.kill_everywhere(true, [&] { map.expire("new", {10}); });
  killer.kill_everywhere(true, [&] { map.erase("k5"); });
  killer.disk.clock += 350;
  killer.kill_everywhere(true, [&] { map.increment("new", 1, {50}); });
  killer.kill_everywhere(false, [&] { erase_prefix(map, "k6"); });
  killer.lock("first");
  killer.lock("k7");
  killer.kill_everywhere(true, [&] { map.clear(); });
}

TEST(a_shared_value_is_whole_wherever_its_writer_is_killed) {
  Killer killer(settings_of(ValueType::bytes, 1 << 16, true));
  const shared::Map& map = killer.map;
  killer.set("a", pattern_of(200, 1));
  killer.set("a", pattern_of(190, 2), {100});
  killer.set("a", pattern_of(900, 3));
  for (std::size_t i = 0; i < 38; ++i) try_set(map, std::to_string(i), pattern_of(1200, i));
  for (std::size_t i = 0; i < 8; i += 2) map.erase(std::to_string(i));
  // Split among those holes, then replaced by one that evicts, and then freed piece by piece.
  killer.set("split", pattern_of(4000, 4));
  killer.set("split", pattern_of(5000, 5), {}, false);
  CHECK(map.stats().evictions > 0);
  killer.kill_everywhere(true, [&] { map.erase("split"); });
}

TEST(a_shared_entry_takes_over_its_victims_block_wherever_its_writer_is_killed) {
  // The larger leave enough room over to be split.
  for (const std::size_t size : {200, 1000}) {
    Killer killer(settings_of(ValueType::bytes, 1 << 16, true));
    const shared::Map& map = killer.map;
    for (std::size_t i = 0; map.stats().evictions < 2; ++i)
      try_set(map, padded_key(i, 4), pattern_of(size, i), {100 + i});
    const shared::Ref hand =
        shared::Arena(map.session().view().memory, map.session().view().shards()[0]).hand();
    killer.set("last", pattern_of(size, 0), {}, false);
    CHECK(map.stats().evictions == 3);
    CHECK(size == 1000 || shared::Entry(map.session().view().memory, hand, false).has_key("last"));
  }
}

TEST(shards_that_lend_room_are_whole_wherever_a_writer_is_killed) {
  Killer killer(settings_of(ValueType::bytes, 1 << 19, true));
  const shared::Map& map = killer.map;
  std::size_t next = 0;
  for (int i = 0; i < 3; ++i) try_set(map, key_at_home(map, 1, next), pattern_of(60000, next));
  const std::string borrower = key_at_home(map, 1, next);
  killer.set(borrower, pattern_of(60000, 1), {100});
  for (int i = 0; i < 2; ++i) try_set(map, key_at_home(map, 1, next), pattern_of(60000, next));
  killer.disk.clock += 100;
  killer.set(key_at_home(map, 0, next), pattern_of(60000, 2));
  CHECK(map.stats().expirations == 1 && map.stats().evictions == 0);
  killer.set(key_at_home(map, 0, next), pattern_of(60000, 3), {}, false);
  CHECK(map.stats().evictions > 0);
  killer.kill_everywhere(true, [&] { map.clear(); });
}

TEST(a_shared_map_that_is_growing_is_whole_wherever_a_writer_is_killed) {
  Killer killer(settings_of(ValueType::bytes, 1 << 16, true));
  const shared::Map& map = killer.map;
  for (std::size_t i = 0; i < 20; ++i) try_set(map, std::to_string(i), pattern_of(100, i), {100 + i});
  killer.lock("lock");
  killer.add_extent(1 << 17);
  std::size_t next = 0;
  killer.set(key_at_home(map, 1, next), pattern_of(300, 1));
  const std::string moved = key_at_home(map, 1, next);
  killer.kill_everywhere(true, [&] { map.erase(moved); });
  killer.kill_everywhere(true, [&] { map.clear(); });
}

TEST(a_shared_map_loses_nothing_wherever_its_grower_is_killed) {
  for (const std::uint64_t size : {100'000, 600'000}) {
    Disk disk(size);
    const shared::Map grower = new_map(disk, settings_of(ValueType::bytes, 1 << 16, false));
    const std::vector<char> empty = disk.bytes;
    for (std::size_t i = 0; i < 12; ++i) try_set(grower, std::to_string(i), pattern_of(50 * i, i), {100 * i});
    const Contents before = contents_of(grower);
    std::size_t kills = 0;
    const AtEachStore watch([&] {
      Disk left(size + (1 << 16));
      left.bytes = empty;
      std::optional<shared::Map> first = open_map(left);
      const shared::Map survivor = open_map(left);
      first.reset();
      left.bytes.resize(disk.bytes.size());
      std::ranges::copy(disk.bytes, left.bytes.begin());
      // A survivor's calls, the next opening, or the next growth comes first.
      if (++kills % 3 == 0) open_map(left);
      if (kills % 5 == 0) CHECK(shared::grow(survivor.session(), size + 40'000 - kills % 2 * 45'000));
      for (const auto& [key, value] : before) CHECK(kills % 2 == 0 || read_key(survivor, key) == value);
      CHECK(contents_of(survivor) == before && survivor.ttl_of("7")->ms == 700);
      check_sound(survivor);
    });
    CHECK(shared::grow(grower.session(), size));
    watch.finish();
    CHECK(kills > 100 && grower.session().view().size() == size && !grower.session().view().is_moving());
  }
}

TEST(a_shared_map_loses_nothing_wherever_its_saver_is_killed) {
  Disk disk;
  const shared::Map saver = new_map(disk, settings_of(ValueType::bytes, 1 << 16, false));
  for (std::size_t i = 0; i < 5; ++i) try_set(saver, std::to_string(i), pattern_of(50 * i, i), {100 * i});
  const Contents before = contents_of(saver);
  std::uint64_t recoveries = 0;
  const AtEachStore watch([&] {
    Disk left;
    left.bytes = disk.bytes;
    const shared::Map survivor = open_map(left);
    CHECK(contents_of(survivor) == before);
    recoveries += survivor.stats().recoveries;
  });
  Disk saved;
  save_to(saved, saver);
  watch.finish();
  CHECK(recoveries > 0 && contents_of(open_map(saved)) == before);
}

TEST(a_secret_that_is_gone_from_a_shared_map_is_gone_from_its_file_wherever_its_writer_is_killed) {
  const std::function<void(const shared::Map&)> removals[]{
      [](const shared::Map& map) { map.erase("key"); },
      [](const shared::Map& map) { try_set(map, "key", std::string(70, 'v')); },
      [](const shared::Map& map) { try_set(map, "key", std::string(400, 'v')); },
      [](const shared::Map& map) { map.clear(); },
  };
  std::string secret;
  while (secret.size() < 100) secret += "!!!!!!!!";
  for (const auto& remove : removals) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 16, false));
    try_set(map, "key", secret);
    const AtEachStore watch([&] {
      Disk left;
      left.bytes = disk.bytes;
      const bool is_there = read_key(open_map(left), "key") == secret;
      CHECK(file_has(left, "!!!") == is_there);
    });
    remove(map);
    watch.finish();
    CHECK(!file_has(disk, "!!!"));
  }
}

TEST(a_shared_map_opens_wherever_its_maker_is_killed) {
  const shared::Settings settings = settings_of(ValueType::bytes, 1 << 19, false);
  Disk disk;
  for (const bool resets : {false, true}) {
    int kills = 0;
    const AtEachStore watch([&] {
      Disk left;
      left.bytes = disk.bytes;
      const shared::Map map = open_map(left, {settings, resets});
      CHECK(contents_of(map).empty() && try_set(map, "key", "value"));
      check_sound(map);
      ++kills;
    });
    open_map(disk, {settings, resets});
    watch.finish();
    CHECK(kills > 20);
    disk.bytes[shared::extent::header_size + shared::field::entries] = 1;
  }
}

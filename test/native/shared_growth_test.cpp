// What growing, saving and leases do at their edges. The model, the kills and the threads have the rest.
#include <string>

#include "support/shared_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::size_t fill_up(const shared::Map& map, std::size_t size) {
  std::size_t count = map.stats().entries;
  while (try_set(map, std::to_string(count), std::string(size, '1'))) ++count;
  return count;
}

}  // namespace

TEST(a_grown_shared_map_holds_as_much_as_one_that_was_made_so) {
  for (const ValueType values : {ValueType::number, ValueType::bytes}) {
    Disk disk(3 << 20);
    const shared::Map map = new_map(disk, settings_of(values, 1 << 16, false));
    for (const std::uint64_t size : {100'000, 133'000, 700'001, 740'000, 3 << 20}) {
      fill_up(map, 3);
      CHECK(shared::grow(map.session(), size) && disk.bytes.size() == size);
      Disk other;
      CHECK(fill_up(map, 3) > fill_up(new_map(other, settings_of(values, size, false)), 3) * 94 / 100);
      check_sound(map);
    }
  }
}

TEST(a_shared_map_that_has_no_space_to_grow_stays_as_it_was) {
  Disk disk(1 << 20);
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 16, false));
  const std::size_t count = fill_up(map, 100);
  disk.space = 1 << 19;
  CHECK(throws(ErrorCode::capacity, [&] { shared::grow(map.session(), 1 << 20); }));
  CHECK(disk.bytes.size() == 1 << 16 && open_map(disk).stats().entries == count);
  CHECK(shared::grow(map.session(), 1 << 19) && fill_up(map, 100) > 7 * count);
}

TEST(a_shared_map_stays_at_version_1_while_a_session_knows_no_other) {
  Disk disk(1 << 17);
  const shared::Settings settings = settings_of(ValueType::bytes, 1 << 16, false);
  const shared::Header first{settings, new_map(disk, settings).session().header.secrets, 1};
  std::copy_n(first.bytes().data(), shared::Header::ready_offset, disk.bytes.data());
  const shared::Map map = open_map(disk);
  try_set(map, "key", "value");
  {
    SimulatedFile earlier(disk);
    earlier.try_lock(shared::lock_byte::of_session(3), false);
    CHECK(!shared::grow(map.session(), 1 << 17) && throws(ErrorCode::busy, [&] { map.new_owner(); }));
    CHECK(open_map(disk).session().header.version == 1 && disk.bytes.size() == 1 << 16);
  }
  CHECK(shared::grow(map.session(), 1 << 17) && open_map(disk).session().header.version == 2);
  CHECK(read_key(map, "key") == "value");
}

TEST(a_shared_map_with_no_room_left_is_saved_whole) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 19, true));
  for (std::size_t i = 0; map.stats().evictions < 100; ++i)
    try_set(map, std::to_string(i), pattern_of(100, i));
  Disk saved;
  save_to(saved, map);
  CHECK(contents_of(open_map(saved)) == contents_of(map) && open_map(saved).session().evicts);
}

TEST(a_lock_outlasts_a_flood_and_a_full_shared_map_but_not_its_owner) {
  for (const bool evicts : {false, true}) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 16, evicts));
    const shared::Map other = open_map(disk);
    auto owner = map.new_owner();
    const auto rival = other.new_owner();
    CHECK(map.try_lock("early", {owner->id(), 1}, {}));
    for (std::size_t i = 0; i < 3000; ++i) try_set(map, std::to_string(i), pattern_of(i % 50, i));
    CHECK(map.try_lock("late", {owner->id(), 2}, {}));
    for (const shared::Map* asker : {&map, &other}) CHECK(!asker->try_lock("early", {rival->id(), 1}, {}));
    owner.reset();
    CHECK(other.try_lock("early", {rival->id(), 1}, {}));
    const shared::View& view = map.session().view();
    const shared::Index index(view.memory, view.shards()[0]);
    CHECK(index.leases() == 2 && (open_map(disk), index.leases() == 1));
  }
}

TEST(leases_leave_a_shared_map_room_for_its_largest_entries) {
  for (const ValueType values : {ValueType::number, ValueType::bytes}) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(values, 1 << 16, true));
    const auto owner = map.new_owner();
    CHECK(throws(ErrorCode::capacity, [&] {
      for (std::size_t i = 0;; ++i) map.claim(padded_key(i, 500), {owner->id(), i}, 0);
    }));
    for (std::size_t i = 0; i < 20; ++i) CHECK(try_set(map, padded_key(i / 2, 8000), std::to_string(i)));
    check_sound(map);
  }
}

TEST(the_check_of_a_shared_map_shows_progress_within_a_long_value) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 22, false));
  const auto beats = [&] {
    const shared::Memory memory = map.session().view().memory;
    const auto before = memory.load<std::uint32_t>(shared::global::heartbeat);
    shared::Verifier(map.session()).run();
    return memory.load<std::uint32_t>(shared::global::heartbeat) - before;
  };
  const std::uint32_t when_empty = beats();
  try_set(map, "key", std::string(150'000, 'v'));
  CHECK(beats() >= when_empty + 2 + 3);
}

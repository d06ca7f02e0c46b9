// A shared map's file after a power cut, or after something else has written into it.
#include "support/shared_damage.hpp"

#include <set>
#include <string>
#include <vector>

#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(garbage_in_a_shared_map_gives_errors_or_wrong_answers) {
  Random random(6);
  for (int i = 0; i < 150; ++i) check_damage(random);
}

TEST(after_a_power_cut_a_shared_map_has_whole_entries_or_is_unsound) {
  for (const ValueType values : {ValueType::number, ValueType::bytes}) {
    const shared::Settings settings = settings_of(values, 1 << 16, true);
    Disk disk;
    const shared::Map map = new_map(disk, settings);
    Random random(7);
    std::set<std::pair<std::string, std::string>> written;
    std::array<int, 2> outcomes{};
    for (std::size_t round = 0; round < 150; ++round) {
      std::vector<std::vector<char>> ages{disk.bytes};
      const AtEachStore watch([&] {
        if (random.below(40) == 0) ages.push_back(disk.bytes);
      });
      for (std::size_t i = 0; i <= round % 4; ++i) {
        const std::string key = std::to_string(random.below(12));
        const std::string value =
            has_numbers(map) ? std::to_string(written.size())
                             : pattern_of(random.below(2) == 0 ? 200 : random.below(8000), written.size());
        written.emplace(key, value);
        if (random.below(4) == 0) map.erase(key);
        try_set(map, key, value, {random.below(1000)});
      }
      watch.finish();
      ages.push_back(disk.bytes);
      for (const std::size_t sector : {512, 4096}) {
        Disk cut;
        cut.bytes = disk.bytes;
        for (std::size_t at = 0; at < cut.bytes.size(); at += sector)
          std::copy_n(&ages[random.below(ages.size())][at], sector, &cut.bytes[at]);
        const bool is_unsound = throws(ErrorCode::corrupted, [&] { open_map(cut, {settings}); });
        ++outcomes[is_unsound ? 1 : 0];
        const shared::Map opened = open_map(cut, {settings, is_unsound});
        for (const auto& entry : contents_of(opened)) CHECK(!is_unsound && written.contains(entry));
        check_sound(opened);
      }
    }
    CHECK(outcomes[0] > 10 && outcomes[1] > 10);
  }
}

TEST(a_stale_journal_gives_no_shared_counter_the_value_of_another) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::number, 1 << 16, false));
  try_set(map, "a", "1");
  std::vector<std::vector<char>> ages;
  const AtEachStore watch([&] { ages.push_back(disk.bytes); });
  try_set(map, "a", "2", {1000});
  watch.finish();
  map.erase("a");
  try_set(map, "b", "3");
  for (const std::vector<char>& old : ages) {
    Disk cut;
    cut.bytes = disk.bytes;
    std::copy_n(old.begin(), 1024, cut.bytes.begin());
    const std::optional<Error> error = error_from([&] { CHECK(read_key(open_map(cut), "b") == "3"); });
    CHECK(!error || error->code() == ErrorCode::corrupted);
  }
}

TEST(an_unsound_shared_map_is_reset_only_by_a_session_that_is_alone) {
  const shared::Settings settings = settings_of(ValueType::bytes, 1 << 16, false);
  Disk disk;
  {
    const shared::Map map = new_map(disk, settings);
    try_set(map, "key", "value");
    disk.bytes[shared::Header::secrets_offset] ^= 1;
    CHECK(throws(ErrorCode::corrupted, [&] { open_map(disk, {settings, true}); }));
    disk.bytes[shared::Header::secrets_offset] ^= 1;
    CHECK(read_key(map, "key") == "value");
  }
  disk.bytes[shared::extent::header_size + shared::field::entries] = 2;
  // The second opens it the moment that the first has given up.
  bool is_second_refused = false;
  bool has_tried = false;
  disk.on_unlock = [&](std::uint64_t byte) {
    if (byte == shared::lock_byte::opening && !std::exchange(has_tried, true))
      is_second_refused = throws(ErrorCode::corrupted, [&] { open_map(disk); });
  };
  CHECK(throws(ErrorCode::corrupted, [&] { open_map(disk); }) && is_second_refused);
  CHECK(contents_of(open_map(disk, {settings, true})).empty());
}

TEST(a_shared_map_that_turns_to_zeros_at_any_store_says_so) {
  for (int moment = 0;; ++moment) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 16, true));
    try_set(map, "key", "old");
    int stores = 0;
    const AtEachStore watch([&] {
      if (stores++ == moment) std::ranges::fill(disk.bytes, '\0');
    });
    const bool is_refused =
        throws(ErrorCode::corrupted, [&] { map.set("key", shared::Value::of(pattern_of(300, 0))); });
    watch.finish();
    // The last store lets go of the lock, when the work is done.
    if (moment == stores - 1 && !is_refused) return CHECK(moment > 20);
    CHECK(is_refused && throws(ErrorCode::corrupted, [&] { map.has("key"); }));
  }
}

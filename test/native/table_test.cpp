#include <algorithm>
#include <map>
#include <strcell/table/set_algebra.hpp>
#include <strcell/table/string_table.hpp>
#include <strcell/vec/nearest.hpp>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

constexpr auto ignore_moves = [](std::uint32_t, std::uint32_t) {};

/// A map that remembers the order of insertion, as the serials do.
struct TableModel {
  std::map<std::string, std::uint64_t> serials;
  std::map<std::uint64_t, std::pair<std::string, std::string>> entries;
  std::uint64_t next_serial = 0;

  void check(const StringTable& table) const {
    CHECK(table.keys().size() == entries.size());
    std::size_t at = table.position_of(0);
    for (const auto& [serial, entry] : entries) {
      CHECK(table.columns().strings[at].view() == entry.first &&
            table.columns().values[at].view() == entry.second);
      CHECK(table.serial_at(at) == serial && table.keys().find(Cell::borrowed(entry.first)) == at);
      at = table.position_of(serial + 1);
    }
    CHECK(at == table.keys().end());
  }
};

}  // namespace

TEST(a_table_and_its_snapshots_agree_with_a_map_and_keep_the_order_of_insertion) {
  Random random(1);
  for (const std::size_t universe : {40, 600, 9000}) {
    std::vector<std::string> keys = random.keys(universe);
    for (std::size_t i = 0; i < keys.size(); ++i)
      keys[i] += std::string(i % 97 == 0 ? 1100 : 0, 'x') + std::to_string(i);
    StringTable table(ValueType::string);
    TableModel model;
    std::pair<StringTable, TableModel> snapshot;
    for (std::size_t step = 0; step < 16 * universe; ++step) {
      const std::size_t phase = step / (4 * universe);
      // The last phase empties it from the front, as a queue does.
      const std::string key = phase == 3 && !model.entries.empty() ? model.entries.begin()->second.first
                                                                   : keys[random.below(universe)];
      const bool present = model.serials.count(key) != 0;
      CHECK((table.keys().find(Cell::borrowed(key)) != KeySet::absent) == present);
      if (random.below(10) < (phase % 2 == 0 ? 8U : 1U)) {
        if (!present) model.serials[key] = model.next_serial++;
        const std::string value = random.text(15);
        model.entries[model.serials[key]] = {key, value};
        table.set_string(Cell::borrowed(key), value);
      } else {
        CHECK((table.erase(Cell::borrowed(key)) != KeySet::absent) == present);
        if (present) model.entries.erase(model.serials.extract(key).mapped());
        if (present) table.tidy(ignore_moves);
      }
      CHECK(table.keys().end() <= 5 * table.keys().size() + 40);
      const auto next = model.entries.lower_bound(random.below(model.next_serial + 1));
      CHECK(next == model.entries.end() ||
            table.columns().strings[table.position_of(next->first)].view() == next->second.first);
      if (step % universe != 0) continue;
      model.check(table);
      snapshot.second.check(snapshot.first);
      snapshot = {table, model};
    }
    CHECK(table.keys().size() < 3 && table.memory_usage() < 16384);
  }
}

TEST(no_call_on_one_key_does_work_in_proportion_to_the_table) {
  StringTable table(ValueType::number);
  const auto bytes_in = [](const auto& call) {
    const std::int64_t before = bytes_so_far();
    call();
    return bytes_so_far() - before;
  };
  constexpr int count = 60'000;
  for (int i = 0; i < count; ++i) {
    CHECK(bytes_in([&] { table.number_for(Cell::borrowed(std::to_string(i))) = i; }) < 80'000);
  }
  const StringTable snapshot = table;
  for (int i = 0; i < count; ++i) {
    std::size_t moves = 0;
    CHECK(bytes_in([&] {
            table.erase(Cell::borrowed(std::to_string(i * 7919 % count)));
            table.tidy([&](std::uint32_t, std::uint32_t) { ++moves; });
          }) < 150'000);
    CHECK(moves <= StringTable::max_moves);
  }
  CHECK(table.memory_usage() < 16384 &&
        snapshot.columns().numbers[snapshot.keys().find(Cell::borrowed("77"))] == 77);
}

TEST(the_index_takes_under_nine_bytes_a_key_at_every_size) {
  KeySet set;
  for (std::size_t size = 1; size < 130'000; ++size) {
    set.add(Cell::borrowed(std::to_string(size)));
    CHECK(size < 60'000 || set.index_bytes() < 9 * size);
  }
}

TEST(the_index_survives_hashes_that_all_collide) {
  for (const std::uint64_t hash : {std::uint64_t{0}, ~std::uint64_t{0}}) {
    detail::HashIndex index;
    const auto has = [&](std::uint32_t sought) {
      return index.find(hash, [=](std::uint32_t position) { return position == sought; }) == sought;
    };
    const auto insert = [&](std::uint32_t position) {
      index.make_room(hash, position, [&](auto positions, std::uint64_t* hashes) {
        std::fill_n(hashes, positions.size(), hash);
      });
      CHECK(index.try_insert(hash, position));
    };
    for (int round = 0; round < 2; ++round) {
      for (std::uint32_t i = 0; i < 400; ++i) insert(i);
      for (std::uint32_t i = 0; i < 400; ++i) {
        CHECK(has(i) && has(399));
        index.erase(hash, i);
        CHECK(!has(i));
      }
    }
    CHECK(throws(ErrorCode::capacity, [&] {
      for (std::uint32_t i = 0; i < 4000; ++i) insert(i);
    }));
    CHECK(has(0) && has(3071));
  }
}

TEST(a_search_passes_a_full_group_only_for_a_hash_like_one_that_did) {
  using Segment = detail::IndexSegment;
  const detail::PageRef<Segment::Page> page = Segment::create(2);
  const auto tries_for = [&](std::uint64_t hash) {
    int tries = 0;
    Segment::find(*page, 1, hash, [&](std::uint32_t) { return ++tries, false; });
    return tries;
  };
  // All have one tag. The last to come has the second group as its home, and the one before passes to it.
  const std::uint64_t passer = 0x3'0001;
  for (std::uint32_t position = 0; position < 12; ++position) Segment::try_insert(*page, 1, 0x1, position);
  Segment::try_insert(*page, 1, passer, 12);
  Segment::try_insert(*page, 1, 0x101, 13);
  CHECK(tries_for(passer) == 14 && tries_for(0x1) == 12);
  Segment::erase(*page, 1, passer, 12);
  CHECK(tries_for(passer) == 12);
}

TEST(a_set_is_indexed_on_any_number_of_threads_unless_two_keys_are_equal) {
  std::vector<std::string> keys(20'000);
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = std::string(i % 40, 'k') + std::to_string(i);
  for (const unsigned threads : {1U, 3U}) {
    const KeySet set = detail::set_of_distinct(paged_of(keys), threads);
    for (std::size_t i = 0; i < keys.size(); ++i) CHECK(set.find(Cell::borrowed(keys[i])) == i);
    CHECK(!KeySet::from_distinct(paged_of({keys[39], "b", keys[39]}), threads).has_value());
    CHECK(!KeySet::from_distinct(paged_of(std::vector<std::string>(5000)), threads).has_value());
  }
}

TEST(nearest_is_the_same_on_any_number_of_threads) {
  Random random(2);
  StringVec vec;
  for (int i = 0; i < 3000; ++i) vec.push(random.text(i % 50 == 0 ? 90 : 12));
  for (int round = 0; round < 40; ++round) {
    const std::string query = random.text(round % 8 == 0 ? 90 : 18);
    const std::size_t max = round % 2 == 0 ? unbounded : random.below(12);
    std::vector<Neighbour> expected;
    for (std::uint32_t i = 0; i < vec.size(); ++i) {
      const std::size_t distance = levenshtein(query, vec[i].view());
      if (distance <= max) expected.push_back({static_cast<std::uint32_t>(distance), i});
    }
    std::sort(expected.begin(), expected.end());
    const std::size_t limit = round % 3 == 0 ? SIZE_MAX : 1 + random.below(20);
    expected.resize(std::min(limit, expected.size()));
    const Buffer<Neighbour> found = nearest(vec.cells(), query, max, limit, 1 + round % 5);
    CHECK(std::equal(found.begin(), found.end(), expected.begin(), expected.end()));
  }
}

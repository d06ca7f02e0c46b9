#include <algorithm>
#include <map>
#include <strcell/table/set_algebra.hpp>
#include <strcell/table/string_table.hpp>
#include <strcell/vec/nearest.hpp>
#include <string>
#include <vector>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(a_table_agrees_with_a_map_and_keeps_the_order_of_insertion) {
  Random random(1);
  const std::vector<std::string> keys = random.keys(600);
  StringTable table(ValueType::string);
  std::map<std::string, std::string> model;
  std::vector<std::string> order;
  for (int step = 0; step < 20'000; ++step) {
    const std::string& key = keys[random.below(keys.size())];
    const bool present = model.count(key) != 0;
    CHECK((table.keys().find(Cell::borrowed(key)) != KeySet::absent) == present);
    if (random.below(10) < (step / 2500 % 2 == 0 ? 8U : 1U)) {
      table.set_string(Cell::borrowed(key), model[key] = random.text(15));
      if (!present) order.push_back(key);
    } else {
      CHECK((table.erase(Cell::borrowed(key)) != KeySet::absent) == present);
      model.erase(key);
      std::erase(order, key);
      if (table.keys().is_sparse()) table.compact();
    }
    CHECK(table.keys().size() == model.size());
    if (step % 100 != 0) continue;
    std::size_t at = table.keys().skip_holes(0);
    for (const std::string& expected : order) {
      CHECK(table.columns().strings[at].view() == expected &&
            table.columns().values[at].view() == model[expected]);
      at = table.keys().skip_holes(at + 1);
    }
    CHECK(at == table.keys().end());
  }
}

TEST(the_index_survives_hashes_that_all_collide) {
  for (const std::uint64_t hash : {std::uint64_t{0}, ~std::uint64_t{0}}) {
    detail::HashIndex index;
    index.reset(400);
    const auto has = [&](std::uint32_t sought) {
      return index.find(hash, [=](std::uint32_t position) { return position == sought; }) == sought;
    };
    for (int round = 0; round < 2; ++round) {
      for (std::uint32_t i = 0; i < 400; ++i) index.insert(hash, i);
      for (std::uint32_t i = 0; i < 400; ++i) {
        CHECK(has(i) && has(399));
        index.erase(hash, i);
        CHECK(!has(i));
      }
    }
  }
}

TEST(equal_keys_are_not_distinct) {
  CHECK(KeySet::from_distinct(vec_of({"a", "b"})).has_value());
  CHECK(!KeySet::from_distinct(vec_of({std::string(40, 'a'), "b", std::string(40, 'a')})).has_value());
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

// Keys in order of first occurrence, the slow, plain way.
#pragma once

#include <map>
#include <strcell/table/string_table.hpp>
#include <string>
#include <vector>

#include "harness.hpp"
#include "random.hpp"

namespace strcell::test {

struct SetModel {
  std::vector<std::string> keys;
  std::vector<double> counts;
  std::map<std::string, std::size_t> positions;

  explicit SetModel(const std::vector<std::string>& all = {}) {
    for (const std::string& key : all) add(key);
  }

  std::size_t add(const std::string& key) {
    const auto [entry, is_new] = positions.try_emplace(key, keys.size());
    if (is_new) keys.push_back(key), counts.push_back(0);
    counts[entry->second] += 1;
    return entry->second;
  }

  void check(const KeySet& set) const {
    CHECK(strings_of(set.cells()) == keys);
    for (std::size_t i = 0; i < keys.size(); ++i) CHECK(set.find(Cell::borrowed(keys[i])) == i);
  }

  void check_counts(const StringTable& table) const {
    check(table.keys());
    CHECK(table.columns().numbers.size() == counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i) CHECK(table.columns().numbers[i] == counts[i]);
  }
};

}  // namespace strcell::test

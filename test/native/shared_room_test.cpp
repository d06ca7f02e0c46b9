// How much a shared map holds, and what it gives up when it is full.
#include <algorithm>
#include <cmath>
#include <list>
#include <string>
#include <unordered_map>
#include <vector>

#include "support/random.hpp"
#include "support/shared_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

/// Keeps a map of 1 MB full, with entries of the sizes that it is asked for.
class Filler {
 public:
  Filler(ValueType values, bool evicts) : map_(new_map(disk_, settings_of(values, 1 << 20, evicts))) {}

  /// Replaces all that it holds `turns` times, and gives the share of it that keys and values then fill.
  double churn(std::size_t least, std::size_t most, std::size_t turns) {
    for (std::size_t written = 0; written < turns * (700 << 10);) {
      const std::size_t size = least + random_.below(most - least + 1);
      while (!add(size)) {
        std::swap(keys_[random_.below(keys_.size())], keys_.back());
        CHECK(map_.erase(keys_.back()));
        keys_.pop_back();
      }
      written += size;
    }
    while (!map_.settings().evicts && add(least)) continue;
    check_sound(map_);
    return static_cast<double>(map_.stats().bytes) / (1 << 20);
  }

 private:
  bool add(std::size_t size) {
    const std::string key = padded_key(++count_, has_numbers(map_) ? size - 8 : 10);
    if (!try_set(map_, key, has_numbers(map_) ? "1" : std::string(size - 10, 'v'))) return false;
    if (!map_.settings().evicts) keys_.push_back(key);
    return true;
  }

  Disk disk_;
  shared::Map map_;
  Random random_{3};
  std::vector<std::string> keys_;
  std::size_t count_ = 0;
};

std::size_t hits_of_lru(const std::vector<std::size_t>& trace, std::uint64_t capacity) {
  std::list<std::size_t> order;
  std::unordered_map<std::size_t, std::list<std::size_t>::iterator> places;
  std::size_t hits = 0;
  for (const std::size_t key : trace) {
    if (const auto at = places.find(key); at != places.end()) {
      order.splice(order.end(), order, at->second);
      ++hits;
      continue;
    }
    places[key] = order.insert(order.end(), key);
    if (places.size() <= capacity) continue;
    places.erase(order.front());
    order.pop_front();
  }
  return hits;
}

}  // namespace

TEST(keys_and_values_fill_half_of_a_shared_map_however_sizes_shift) {
  using Sizes = std::pair<std::size_t, std::size_t>;
  for (const ValueType values : {ValueType::number, ValueType::bytes}) {
    for (const bool evicts : {false, true}) {
      Filler filler(values, evicts);
      // A byte too long for the holes that entries of 100 leave.
      const std::size_t awkward = values == ValueType::number ? 113 : 105;
      const std::size_t largest = values == ValueType::number ? 65535 : 1 << 17;
      for (const auto& [least, most] : {Sizes{100, 100},
                                        {awkward, awkward},
                                        {100, 3000},
                                        {largest, largest},
                                        {100, largest},
                                        {100, 200}}) {
        CHECK(filler.churn(least, most, 2) >= 0.5);
      }
    }
  }
}

TEST(a_shared_map_whose_index_is_full_evicts_or_says_so) {
  for (const bool evicts : {false, true}) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::number, 1 << 19, evicts));
    const shared::View& view = map.session().view();
    const std::uint64_t slots = std::uint64_t{view.shards()[0].layout.buckets} * shared::bucket::slots;
    for (std::size_t i = 0, added = 0; added < slots + 50; ++i) {
      const std::string key = std::to_string(i);
      if (view.home(hash_in(map, key)).number != 0) continue;
      const bool fits = evicts || added < slots;
      CHECK(try_set(map, key, "1") == fits && map.has(key) == fits);
      ++added;
    }
    CHECK(evicts || map.stats().entries == slots);
    check_sound(map);
  }
}

TEST(a_shared_map_evicts_nothing_while_an_expired_entry_is_left) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 20, true));
  const shared::View& view = map.session().view();
  Random random(4);
  std::uint64_t evictions = 0;
  for (std::size_t i = 0; i < 8000; ++i) {
    disk.clock += i % 100 == 0 ? 100 : 0;
    const shared::Ttl ttl{random.below(3) == 0 ? 1 + random.below(1000) : 0};
    try_set(map, std::to_string(i), std::string(random.below(i % 64 == 0 ? 20000 : 600), 'v'), ttl);
    const std::uint64_t before = std::exchange(evictions, map.stats().evictions);
    if (evictions == before) continue;
    for (const shared::Shard& shard : view.shards()) {
      CHECK(shared::Index(view.memory, shard).highest() < shared::urgency_at(disk.clock));
      CHECK(shared::Arena(view.memory, shard).free_granules() <=
            2 * shard.layout.slack + 20000 / shared::granule);
    }
  }
  CHECK(evictions > 1000 && map.stats().expirations > 1000);
}

TEST(no_flood_evicts_a_pinned_counter_while_those_fill_half_of_a_shared_map) {
  for (const std::size_t key_size : {10, 60000}) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::number, 1 << 20, true));
    const std::size_t limited = (1 << 19) / 48;
    for (std::size_t i = 0; i < limited; ++i)
      CHECK(map.count_hit(std::to_string(i), {1000}, 1).left.ms == 1000);
    for (std::size_t i = 0; i < (key_size == 10 ? 40000 : 50); ++i)
      CHECK(map.count_hit(padded_key(limited + i, key_size), {1000}, 3).count == 1);
    for (std::size_t i = 0; i < limited; ++i) CHECK(map.has(std::to_string(i)));
    CHECK(map.stats().evictions > 0);
    check_sound(map);
  }
}

TEST(pinned_counters_leave_new_ones_room_to_be_counted) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::number, 1 << 18, true));
  for (std::size_t i = 0; i < 20000; ++i) map.count_hit(std::to_string(i), {1000}, 1);
  for (double round = 1; round <= 3; ++round) {
    for (std::size_t i = 0; i < 100; ++i)
      CHECK(map.count_hit("new" + std::to_string(i), {1000}, 5).count == round);
  }
}

TEST(the_free_bytes_of_a_shared_map_run_out_with_its_room_and_come_back_at_expiry) {
  for (const std::size_t size : {1, 100, 3000}) {
    Disk disk;
    const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 20, false));
    const std::uint64_t at_first = map.stats().free_bytes;
    for (std::size_t i = 0; try_set(map, std::to_string(i), std::string(size, 'v'), {10});) ++i;
    CHECK(at_first > 700'000 && map.stats().free_bytes < 4000);
    disk.clock += 10;
    CHECK(map.stats().free_bytes > at_first - 4000 && map.stats().free_bytes <= at_first);
  }
}

TEST(a_shared_map_hits_as_often_as_lru) {
  for (const double exponent : {0.7, 1.0, 1.2}) {
    std::vector<double> sums(40000);
    double total = 0;
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] = total += std::pow(static_cast<double>(i + 1), -exponent);
    for (const bool has_scans : {false, true}) {
      Random random(5);
      std::vector<std::size_t> trace(60000);
      for (std::size_t i = 0; i < trace.size(); ++i) {
        const double point = static_cast<double>(random.below(1 << 30)) / (1 << 30) * total;
        const auto rank =
            static_cast<std::size_t>(std::lower_bound(sums.begin(), sums.end(), point) - sums.begin());
        trace[i] = has_scans && i % 15000 >= 12000 ? sums.size() + i : rank;
      }
      Disk disk;
      const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 19, true));
      const std::string value(150, 'v');
      shared::Scratch copy;
      for (const std::size_t key : trace) {
        if (!map.get(std::to_string(key), copy)) map.set(std::to_string(key), shared::Value::of(value));
      }
      const shared::Stats stats = map.stats();
      CHECK(stats.evictions > 0 && stats.hits >= hits_of_lru(trace, stats.entries));
    }
  }
}

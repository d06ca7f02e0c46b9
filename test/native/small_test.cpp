#include <algorithm>
#include <atomic>
#include <cstring>
#include <span>
#include <strcell/base/parallel.hpp>
#include <strcell/base/pool_slabs.hpp>
#include <strcell/table/string_table.hpp>
#include <string>
#include <vector>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(slabs_keep_tiny_blocks_apart_on_many_threads_and_give_all_back) {
  detail::Pool pool;
  detail::Slabs slabs(pool);
  std::atomic<int> intact{0};
  detail::for_each_task(3, 3, [&](std::size_t thread, unsigned) {
    Random random(static_cast<std::uint32_t>(thread));
    std::vector<std::span<char>> blocks(120'000);
    bool is_intact = true;
    for (std::size_t step = 0; step < 3 * blocks.size(); ++step) {
      const bool is_ending = step >= 2 * blocks.size();
      const std::size_t at = is_ending ? step % blocks.size() : random.below(blocks.size());
      std::span<char>& block = blocks[at];
      if (!block.empty()) {
        is_intact = is_intact && block.front() == static_cast<char>(at) && block.back() == block.front();
        slabs.deallocate(std::exchange(block, {}).data());
      }
      if (is_ending) continue;
      const std::size_t size = detail::Slabs::max_block - random.below(16);
      void* fresh = slabs.allocate(size);
      if (fresh == nullptr) fresh = slabs.allocate_in(pool.allocate(detail::Slabs::supply_size), size);
      block = {static_cast<char*>(std::memset(fresh, static_cast<char>(at), size)), size};
    }
    intact += is_intact ? 1 : 0;
  });
  pool.purge();
  // One slab stays for each of the two sizes.
  CHECK(intact == 3 && pool.regions() <= 2);
}

TEST(a_tiny_set_and_its_copy_agree_with_a_list_before_and_after_it_gets_an_index) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    StringTable table;
    std::vector<std::string> model;
    const auto agree = [](const StringTable& set, const std::vector<std::string>& keys) {
      return set.keys().size() == keys.size() &&
             std::all_of(keys.begin(), keys.end(), [&](const std::string& key) {
               const std::uint32_t position = set.keys().find(Cell::borrowed(key));
               return position != KeySet::absent && set.keys().cells()[position].view() == key;
             });
    };
    for (int step = 0; step < 60; ++step) {
      const StringTable copy = table;
      const std::vector<std::string> before = model;
      const std::string key(1 + 5 * random.below(12), 'k');
      if (std::erase(model, key) != 0) {
        CHECK(table.erase(Cell::borrowed(key)) != KeySet::absent);
        table.tidy([](std::uint32_t, std::uint32_t) {});
        CHECK(table.keys().find(Cell::borrowed(key)) == KeySet::absent);
      } else {
        table.bare_keys().add(Cell::borrowed(key));
        model.push_back(key);
      }
      CHECK(agree(table, model) && agree(copy, before));
      CHECK((table.keys().index_bytes() == 0) == (table.keys().end() <= 8) || step > 16);
    }
  }
}

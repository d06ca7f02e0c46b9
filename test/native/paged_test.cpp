#include <cstring>
#include <map>
#include <strcell/base/cgroup.hpp>
#include <strcell/paged/paged_array.hpp>
#include <strcell/vec/rework.hpp>
#include <string>
#include <thread>
#include <vector>

#include "support/allocations.hpp"
#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

void check_paged(const PagedStrings& strings, const std::vector<std::string>& model) {
  CHECK(strings_of(strings) == model);
  CHECK(strings.nulls() == static_cast<std::size_t>(std::ranges::count(model, "(null)")));
  for (const Cell& cell : strings) {
    CHECK(cell.is_well_formed() && (cell.is_inline() || cell.is_null() || cell.data()[cell.size()] == '\0'));
  }
}

}  // namespace

TEST(paged_strings_and_their_copies_agree_with_a_vector) {
  Random random(1);
  const auto any_text = [&] {
    return std::string(random.below(50) == 0 ? 1015 : random.below(40), 'p') + random.text(9);
  };
  PagedStrings strings;
  std::vector<std::string> model;
  std::pair<PagedStrings, std::vector<std::string>> copy;
  for (int step = 0; step < 400; ++step) {
    const std::size_t count = random.below(step % 5 == 0 ? 2500 : 30);
    const std::size_t start = random.below(model.size() + 1);
    const std::size_t end = std::min(model.size(), start + count);
    switch (random.below(7)) {
      case 0:
        for (std::size_t i = 0; i < count; ++i) strings.push(model.emplace_back(any_text()));
        break;
      case 1:
        strings.append(
            std::min(count, copy.first.size()),
            [&](std::size_t i, std::span<Cell> to) {
              for (Cell& cell : to) cell = copy.first[i++];
            },
            3);
        model.insert(model.end(), copy.second.begin(),
                     copy.second.begin() + static_cast<int>(strings.size() - model.size()));
        break;
      case 2:
        for (std::size_t i = start; i < end; ++i) strings.set(i, Cell::borrowed(model[i] = any_text()));
        break;
      case 3:
        for (std::size_t i = start; i < end; ++i) strings.set(i, Cell::null()), model[i] = "(null)";
        break;
      case 4:
        // From its own pages, whose bytes may move on the way.
        for (std::size_t i = start; i + 1 < end; ++i) {
          strings.set(i, strings[i + 1]), model[i] = model[i + 1];
          strings.push_cell(strings[strings.size() - 1]), model.push_back(model.back());
        }
        break;
      case 5:
        model.resize(model.size() - std::min(model.size(), 2 * count));
        strings.truncate(model.size());
        break;
      default:
        check_paged(copy.first, copy.second);
        copy = {strings, model};
    }
    const auto first_string =
        std::find_if(model.begin() + static_cast<int>(std::min(start, model.size())), model.end(),
                     [](const std::string& entry) { return entry != "(null)"; });
    CHECK(strings.skip_nulls(start) == static_cast<std::size_t>(first_string - model.begin()));
    if (step % 8 == 0) check_paged(strings, model);
  }
  strings.truncate(0);
  CHECK(strings.memory_usage() < 100);
}

TEST(an_array_of_many_shelves_is_copied_a_page_at_a_time) {
  PagedArray<std::uint32_t> numbers;
  for (std::uint32_t i = 0; i < 600'000; ++i) numbers.push_back(i);
  const PagedArray<std::uint32_t> copy = numbers;
  const std::int64_t before = live_bytes();
  numbers.unshared(300'000) = 0;
  CHECK(live_bytes() - before < 8192);
  numbers.truncate(100'000);
  numbers.push_back(7);
  CHECK(copy[300'000] == 300'000 && copy[100'000] == 100'000 && numbers[100'000] == 7 &&
        numbers[99'999] == 99'999);
  CHECK(numbers.memory_usage() < 450'000 && copy.memory_usage() > 2'400'000);
}

TEST(long_strings_are_packed_and_a_part_pins_nothing_of_the_whole) {
  const std::int64_t before = live_bytes();
  PagedStrings strings = paged_of(std::vector<std::string>(50 * 1024, std::string(65, 'u')));
  CHECK(strings.memory_usage() < (Cell::width + 68) * strings.size());
  CHECK(live_bytes() - before > static_cast<std::int64_t>(strings.memory_usage() * 99 / 100));
  static constexpr std::uint32_t indices[] = {5, 20'000, 5};
  const PagedStrings parts[] = {take(strings, indices, 1), slice(strings, 1020, 1030, 1)};
  strings = {};
  CHECK(live_bytes() - before < 2000 && parts[0][1].size() == 65 && parts[1].size() == 10);
}

TEST(paged_strings_sort_and_dedupe_as_a_contiguous_vector_does) {
  std::vector<std::string> keys = Random(2).keys(30'000);
  keys.insert(keys.end(), 3, std::string(2000, 'p'));
  StringVec expected = vec_of(keys);
  expected.dedupe();
  PagedStrings distinct = paged_of(keys);
  dedupe(distinct, 3);
  CHECK(strings_of(distinct) == strings_of(expected));
  expected.sort();
  PagedStrings sorted = distinct;
  sort(sorted, Repeats::keep, 3);
  CHECK(strings_of(sorted) == strings_of(expected));

  const std::atomic<bool> asked{true};
  try {
    sort(distinct, Repeats::keep, {3, detail::Stop(asked)});
    CHECK(false);
  } catch (const detail::Stopped&) {
    CHECK(distinct.size() == expected.size());
  }
}

TEST(the_pool_keeps_blocks_apart_while_it_is_purged_and_gives_all_back) {
  detail::Pool pool;
  std::atomic<int> intact{0};
  const auto churn = [&](std::size_t thread, unsigned) {
    Random random(static_cast<std::uint32_t>(thread));
    std::vector<std::span<char>> blocks(300);
    bool is_intact = true;
    for (std::size_t step = 0; step < 3300; ++step) {
      const std::size_t at = step < 3000 ? random.below(blocks.size()) : step - 3000;
      std::span<char>& block = blocks[at];
      for (std::size_t i = 0; i < block.size(); i += 509)
        is_intact = is_intact && block[i] == static_cast<char>(at);
      if (!block.empty()) pool.deallocate(std::exchange(block, {}).data());
      if (thread == 0 && step % 100 == 0) pool.purge();
      if (thread == 0) pool.prepare();
      if (step >= 3000) continue;
      const std::size_t size = 1 + random.below(step % 50 == 0 ? detail::Pool::max_block : 60'000);
      block = {static_cast<char*>(pool.allocate(size)), size};
      is_intact = is_intact && reinterpret_cast<std::uintptr_t>(block.data()) % detail::Pool::alignment == 0;
      std::memset(block.data(), static_cast<char>(at), size);
    }
    intact += is_intact ? 1 : 0;
  };
  detail::for_each_task(3, 3, churn);
  pool.purge();
  CHECK(intact == 3 && pool.regions() == 0);
}

TEST(the_cpu_quota_is_the_least_of_the_groups_above_in_either_version) {
  using Files = std::map<std::string, std::string>;
  const auto quota = [](Files files) {
    return detail::cgroup::cpu_quota([&](const std::string& path) { return files[path]; });
  };
  const std::string v2 = "30 25 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n";
  const std::string v1 =
      "31 25 0:27 / /set rw - cgroup cgroup rw,cpuset\n32 25 0:28 /pod /cpu rw - cgroup cgroup "
      "rw,cpu,cpuacct\n";
  CHECK(quota({}) == detail::cgroup::unlimited);
  Files files{{"/proc/self/cgroup", "5:cpuset:/x\n4:cpu,cpuacct:/pod/app\n0::/a/b\n"},
              {"/proc/self/mountinfo", v2},
              {"/cg/a/b/cpu.max", "max 100000\n"}};
  CHECK(quota(files) == detail::cgroup::unlimited);
  files["/cg/a/cpu.max"] = "350000 100000\n";
  CHECK(quota(files) == 3);
  files["/cg/cpu.max"] = "20000 100000\n";
  CHECK(quota(files) == 1);
  files.insert({{"/cpu/cpu.cfs_quota_us", "-1\n"},
                {"/cpu/cpu.cfs_period_us", "100000\n"},
                {"/cpu/app/cpu.cfs_quota_us", "100000\n"},
                {"/cpu/app/cpu.cfs_period_us", "50000\n"}});
  files["/proc/self/mountinfo"] = v1;
  CHECK(quota(files) == 2);
}

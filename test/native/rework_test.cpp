// Sorting and filtering pages in their own memory.
#include <algorithm>
#include <functional>
#include <new>
#include <set>
#include <strcell/vec/rework.hpp>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

/// Just enough for the pages to be reused.
constexpr std::size_t reworked_size = 2 * detail::Census::strings_per_range + 100;
/// It stands for null, and sorts after all UTF-8.
constexpr std::string_view null_entry = "\xFF";

using Entries = std::vector<std::string_view>;

PagedStrings pages_of(const Entries& entries) {
  PagedStrings strings;
  const auto fill = [&](std::size_t i, std::span<Cell> to) {
    for (Cell& cell : to) cell = entries[i] == null_entry ? Cell::null() : Cell::borrowed(entries[i]), ++i;
  };
  strings.append(entries.size(), fill, 1);
  return strings;
}

bool holds(const PagedStrings& strings, const Entries& entries) {
  std::size_t nulls = 0;
  const auto is_same = [&](const Cell& cell, std::string_view entry) {
    if (cell.is_null()) return ++nulls, entry == null_entry;
    return cell.view() == entry && (cell.is_inline() || cell.data()[cell.size()] == '\0');
  };
  return std::equal(strings.begin(), strings.end(), entries.begin(), entries.end(), is_same) &&
         strings.nulls() == nulls;
}

struct Rework {
  std::function<void(PagedStrings&, unsigned)> run;
  Entries expected;
};

std::vector<Rework> reworks_of(const Entries& entries) {
  Entries sorted = entries;
  std::stable_sort(sorted.begin(), sorted.end());
  std::set<std::string_view> seen;
  Entries firsts;
  Entries some;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (seen.insert(entries[i]).second) firsts.push_back(entries[i]);
    if (i % 3 != 0) some.push_back(entries[i]);
  }
  const auto is_wanted = [](std::size_t i, const Cell&) { return i % 3 != 0; };
  return {{[](PagedStrings& s, unsigned threads) { sort(s, Repeats::keep, threads); }, sorted},
          {[](PagedStrings& s, unsigned threads) { sort(s, Repeats::drop, threads); },
           {seen.begin(), seen.end()}},
          {[](PagedStrings& s, unsigned threads) { dedupe(s, threads); }, firsts},
          {[=](PagedStrings& s, unsigned threads) { keep_only(s, is_wanted, threads); }, some}};
}

void check_reworks(const std::vector<std::string>& owned) {
  const Entries entries(owned.begin(), owned.end());
  enum class Shared : std::uint8_t { none, some, all };
  for (const Rework& rework : reworks_of(entries)) {
    for (const Shared shared : {Shared::none, Shared::some, Shared::all}) {
      PagedStrings strings = pages_of(entries);
      // Setting a null again swaps a page of them for the blank one.
      for (std::size_t i = PagedStrings::page_size; i < strings.size(); i += PagedStrings::page_size) {
        if (strings[i].is_null()) strings.set(i, Cell::null());
      }
      const PagedStrings clone = shared == Shared::none ? PagedStrings() : strings;
      if (shared == Shared::some) strings.unshare(0), strings.unshare(5000);
      CHECK(detail::is_worth_reusing(strings) == (shared != Shared::all));
      rework.run(strings, shared == Shared::some ? 1 : 3);
      CHECK(holds(strings, rework.expected));
      CHECK(shared == Shared::none || holds(clone, entries));
    }
  }
}

/// Short and long strings with repeats, nulls, a page of nulls, and large strings that bring up the size.
std::vector<std::string> mixed_entries(std::size_t size) {
  Random random(1);
  std::vector<std::string> entries = random.keys(size);
  for (std::size_t i = 0; i < size; ++i) {
    if (i % 100 == 1) entries[i] = random.text(2) + std::string(i % 200 == 1 ? 1020 : 20'000, 'x');
    if (i % 50 == 0 || i / PagedStrings::page_size == 2) entries[i] = null_entry;
  }
  return entries;
}

}  // namespace

TEST(rework_agrees_with_a_stable_sort_and_leaves_a_clone_unchanged) {
  // Enough for several waves.
  check_reworks(mixed_entries(4 * reworked_size));
}

TEST(rework_takes_sorted_and_reversed_input) {
  std::vector<std::string> entries = mixed_entries(reworked_size);
  entries.emplace_back(1 << 20, 'x');
  std::sort(entries.begin(), entries.end());
  check_reworks(entries);
  // The first page must stay its own, so it cannot be all nulls.
  entries.resize(entries.size() - PagedStrings::page_size);
  std::reverse(entries.begin(), entries.end());
  check_reworks(entries);
}

TEST(rework_takes_one_repeated_key_and_long_shared_prefixes) {
  Random random(2);
  std::vector<std::string> entries(3 * reworked_size, std::string(50, 'p'));
  for (std::size_t i = 0; i < entries.size(); i += 40)
    entries[i] = entries[i].substr(random.below(3)) + random.text(2);
  check_reworks(entries);
  entries.resize(reworked_size);
  for (std::string& entry : entries)
    entry = std::string(random.below(50) == 0 ? random.below(200) : 200, 'p') + random.text(4);
  check_reworks(entries);
}

TEST(rework_survives_a_sample_that_misleads) {
  Random random(3);
  std::vector<std::string> entries(reworked_size);
  for (std::string& entry : entries) entry = "z" + random.text(6) + std::string(120, 'x');
  const Hasher secret = Hasher::for_process().derived(entries.size());
  for (std::uint64_t i = 0; i < 100; ++i)
    entries[static_cast<std::size_t>((secret(i) >> 32) * entries.size() >> 32)] = "a";
  const PagedStrings strings = paged_of(entries);
  const detail::Census census(strings, Buffer<std::size_t>(1, detail::pages_in(strings)), 1);
  CHECK(census.size_of(census.ranges - 2) >= entries.size() - 100);
  check_reworks(entries);
}

TEST(rework_changes_nothing_if_any_allocation_fails) {
  const std::vector<std::string> owned = mixed_entries(reworked_size);
  const Entries entries(owned.begin(), owned.end());
  unsigned threads = 1;
  for (const Rework& rework : reworks_of(entries)) {
    threads = 4 - threads;
    PagedStrings strings = pages_of(entries);
    CHECK(detail::is_worth_reusing(strings));
    const std::int64_t live = live_bytes();
    const Cell* const first_page = &strings[0];
    int allowed = 0;
    for (;; ++allowed) {
      try {
        const AllocationLimit limit(allowed);
        // It ends once it has its reserve, though every later request is refused.
        CHECK(allocations_in([&] { rework.run(strings, threads); }) > allowed);
        break;
      } catch (const std::bad_alloc&) {
        CHECK(live_bytes() == live && strings.size() == entries.size() && &strings[0] == first_page);
        CHECK(allowed % 8 != 0 || holds(strings, entries));
      }
    }
    CHECK(allowed > 0 && holds(strings, rework.expected));
  }
}

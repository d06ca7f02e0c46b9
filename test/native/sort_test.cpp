#include <algorithm>
#include <numeric>
#include <set>
#include <strcell/table/set_builder.hpp>
#include <strcell/vec/string_vec.hpp>
#include <string>
#include <vector>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

using Strings = std::vector<std::string>;

void check_argsort(const Strings& strings) {
  std::vector<std::uint32_t> expected(strings.size());
  std::iota(expected.begin(), expected.end(), 0);
  std::stable_sort(expected.begin(), expected.end(), [&](auto a, auto b) { return strings[a] < strings[b]; });
  const StringVec vec = vec_of(strings);
  // The radix sort by itself too, since `argsort` does not give it presorted input.
  const auto order_on = [&](unsigned threads) {
    return sort_into(vec.cells(), Repeats::keep, threads, [](const detail::CellRuns&) {});
  };
  for (const Buffer<std::uint32_t>& order : {argsort(vec.cells(), 1), order_on(1), order_on(3)}) {
    CHECK(std::equal(order.begin(), order.end(), expected.begin(), expected.end()));
  }
}

void check_repeats(const PagedStrings& strings) {
  for (const unsigned threads : {1U, 3U}) {
    const Buffer<bool> repeats = find_repeats(strings, threads);
    std::set<std::string_view> seen;
    for (std::size_t i = 0; i < strings.size(); ++i)
      CHECK(repeats[i] != seen.insert(strings[i].view()).second);
  }
}

/// Large strings, since those carry their hash with them.
PagedStrings with_masked_hashes(std::size_t count, std::size_t distinct, std::uint64_t mask) {
  PagedStrings strings;
  for (std::size_t i = 0; i < count; ++i) {
    strings.push(std::to_string(i % distinct) + std::string(detail::large_string::threshold, 'x'));
    detail::large_string::header_of(strings[i]).hash &= mask;
  }
  return strings;
}

}  // namespace

TEST(argsort_agrees_with_a_stable_sort_on_any_number_of_threads) {
  Random random(1);
  for (const std::size_t count : {0, 1, 2, 31, 32, 33, 100, 1000, 40'000}) check_argsort(random.keys(count));
}

TEST(sorted_reversed_and_all_equal_input_sort) {
  Strings strings = Random(2).keys(20'000);
  std::sort(strings.begin(), strings.end());
  check_argsort(strings);
  std::reverse(strings.begin(), strings.end());
  check_argsort(strings);
  for (const std::size_t size : {0, 7, 8, 14, 15, 24, 300})
    check_argsort(Strings(10'000, std::string(size, 'x')));
}

TEST(every_short_sequence_with_ties_sorts_stably) {
  const Strings choices{"", "a", "a string that is longer than a cell"};
  for (int sequence = 1; sequence < 729; ++sequence) {
    Strings strings;
    for (int digits = sequence; digits > 0; digits = (digits - 1) / 3) strings.push_back(choices[digits % 3]);
    check_argsort(strings);
  }
}

TEST(presorted_input_has_its_nulls_last) {
  StringVec vec;
  vec.push_null();
  vec.push_null();
  vec.push("b");
  vec.push("a");
  for (int round = 0; round < 2; ++round) {
    CHECK(detail::order_if_presorted(vec.cells()).has_value());
    vec.sort();
    CHECK(strings_of(vec) == Strings{"a", "b", "(null)", "(null)"});
  }
}

TEST(a_shared_prefix_of_a_megabyte_sorts) {
  Random random(3);
  Strings strings(40, std::string(1'000'000, 'p'));
  for (std::string& string : strings) string += random.text(3);
  check_argsort(strings);
}

TEST(strings_that_each_prefix_the_next_sort) {
  for (const char filler : {'a', '\0'}) {
    Strings strings;
    for (std::size_t size = 1500; size > 0; --size) strings.emplace_back(size, filler);
    check_argsort(strings);
  }
}

TEST(nulls_sort_last_and_dedupe_to_one) {
  StringVec vec;
  for (const char* text : {"\xF4\x8F\xBF\xBF", "", "a string that is longer than a cell"}) {
    vec.push_null();
    vec.push(text);
  }
  vec.dedupe();
  vec.sort();
  CHECK(strings_of(vec) == Strings{"", "a string that is longer than a cell", "\xF4\x8F\xBF\xBF", "(null)"});
}

TEST(repeats_are_those_that_a_set_has_seen) {
  Random random(4);
  for (const std::size_t count : {0, 1, 2, 100, 40'000}) check_repeats(paged_of(random.keys(count)));
}

TEST(repeats_are_found_when_different_strings_share_a_hash) {
  check_repeats(with_masked_hashes(600, 400, 3));
}

TEST(repeats_are_found_when_uneven_hashes_overflow_a_segment) {
  const PagedStrings strings = with_masked_hashes(5000, 4000, UINT64_MAX >> 2);
  check_repeats(strings);
  const KeySet set = set_of(strings, 3);
  for (std::size_t i = 0; i < strings.size(); ++i) CHECK(set.find(strings[i]) == i % 4000);
}

TEST(the_hash_depends_on_its_seed_and_on_every_byte) {
  const Hasher hash(1);
  std::set<std::uint64_t> seen;
  for (std::size_t size = 0; size < 70; ++size) {
    const std::string zeros(size, '\0');
    CHECK(seen.insert(hash(zeros)).second && seen.insert(Hasher(2)(zeros)).second);
    CHECK(seen.insert(hash.derived(1)(zeros)).second);
    for (std::size_t at = 0; at < size; ++at) {
      std::string changed = zeros;
      changed[at] = 1;
      CHECK(seen.insert(hash(changed)).second);
    }
  }
}

TEST(the_portable_product_agrees_with_the_native_one) {
  CHECK(detail::folded_product_portable(UINT64_MAX, UINT64_MAX) == UINT64_MAX);
  CHECK(detail::folded_product_portable(std::uint64_t{1} << 63, 6) == 3);
  std::mt19937_64 engine(1);
  for (int round = 0; round < 1000; ++round) {
    const std::uint64_t a = engine();
    const std::uint64_t b = engine();
    CHECK(detail::folded_product_portable(a, b) == detail::folded_product(a, b));
  }
}

#include <algorithm>
#include <numeric>
#include <set>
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
  for (const Buffer<std::uint32_t>& order :
       {argsort(vec.cells(), 1), detail::Sorter(vec.cells()).run(1), detail::Sorter(vec.cells()).run(3)}) {
    CHECK(std::equal(order.begin(), order.end(), expected.begin(), expected.end()));
  }
}

template <class Hash>
void check_repeats(const Strings& strings, const Hash& hash) {
  const StringVec vec = vec_of(strings);
  for (const unsigned threads : {1U, 3U}) {
    const Buffer<bool> repeats = find_repeats(vec.cells(), threads, hash);
    std::set<std::string_view> seen;
    for (std::size_t i = 0; i < strings.size(); ++i) CHECK(repeats[i] != seen.insert(strings[i]).second);
  }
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
  for (const std::size_t count : {0, 1, 2, 100, 40'000}) check_repeats(random.keys(count), Hasher(1));
}

TEST(repeats_are_found_when_different_strings_share_a_hash) {
  check_repeats(Random(5).keys(2000), [](const Cell& cell) { return std::uint64_t{cell.size()}; });
}

TEST(repeats_are_found_when_one_partition_takes_every_string) {
  const Hasher hash(1);
  Strings strings;
  for (int i = 0; i < 70'000; ++i) strings.push_back(std::to_string(i % 50'000));
  check_repeats(strings, [&](const Cell& cell) { return hash(cell) & 0xFFFFFF; });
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

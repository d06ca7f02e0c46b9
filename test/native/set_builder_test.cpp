#include <limits>
#include <set>
#include <strcell/table/counts.hpp>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/set_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string numbered_key(std::size_t number) {
  return std::string(number % 500 == 1 ? 1100 : number % 30, 'k') + std::to_string(number);
}

}  // namespace

TEST(a_set_builder_gives_each_key_the_position_of_its_first_occurrence) {
  Random random(1);
  for (const std::size_t universe : {1, 50, 20'000}) {
    SetBuilder builder;
    SetModel model;
    for (const unsigned threads : {1U, 3U, detail::max_threads, 2U, 5U, 1U, 3U}) {
      std::vector<StringVec> runs(1 + random.below(12));
      std::vector<std::size_t> expected;
      for (StringVec& run : runs) {
        for (std::size_t count = random.below(4) == 0 ? 0 : random.below(800); count > 0; --count) {
          const std::string key = numbered_key(random.below(universe));
          run.push(key);
          expected.push_back(model.add(key));
        }
      }
      builder.begin_batch(runs.size(), threads);
      detail::for_each_task(threads, runs.size(), [&](std::size_t run, unsigned) {
        builder.look_up(run, runs[0].cells());
        builder.look_up(run, runs[run].cells());
      });
      const double guesses[] = {0, 1000, 1e12, std::numeric_limits<double>::infinity()};
      std::vector<std::size_t> positions;
      for (const SetBuilder::Run& run : builder.add_batch(guesses[random.below(4)], std::min(threads, 3U)))
        positions.insert(positions.end(), run.positions.begin(), run.positions.end());
      CHECK(positions == expected);
    }
    model.check(std::move(builder).release_set(3));
  }
}

TEST(a_set_builder_shares_a_vectors_pages_until_the_first_repeat_and_leaves_it_unchanged) {
  std::vector<std::string> keys;
  // The first batch of one thread has no repeat.
  for (std::size_t i = 0; i < 36'000; ++i) keys.push_back(std::to_string(i % 34'000));
  const PagedStrings strings = paged_of(keys);
  const SetModel model(keys);
  model.check_counts(counts_of(strings, 3));
  KeySet set = set_of(strings, 1);
  model.check(set);
  CHECK(&set.cells()[0] == &strings[0]);
  set.add(Cell::borrowed("one more"));
  CHECK(strings_of(strings) == keys);
}

TEST(a_set_builder_grows_seldom_though_each_batch_claims_to_be_the_last) {
  SetBuilder builder;
  int growths = 0;
  for (std::size_t batch = 0; batch < 100; ++batch) {
    StringVec keys;
    for (std::size_t i = 0; i < 600; ++i) keys.push(std::to_string(600 * batch + i));
    builder.begin_batch(1, 1);
    builder.look_up(0, keys.cells());
    const std::int64_t before = bytes_so_far();
    builder.add_batch(0, 1);
    growths += batch >= 30 && bytes_so_far() - before > 150'000 ? 1 : 0;
  }
  CHECK(growths >= 1 && growths <= 6);
}

TEST(a_set_builder_takes_pages_in_order_of_first_occurrence) {
  Random random(2);
  std::vector<std::string> keys;
  for (std::size_t i = 0; i < 20'000; ++i) keys.push_back(numbered_key(random.below(9000)));
  for (const unsigned threads : {1U, 3U}) {
    SetBuilder builder;
    builder.take_all(paged_of(keys), 0, threads);
    SetModel(keys).check(std::move(builder).release_set(threads));
  }
}

TEST(counts_carry_past_a_byte_in_every_lane) {
  Random random(3);
  std::vector<std::string> keys;
  // The keys that carry come after a page of others, and one of them ends on a round number.
  for (std::size_t i = 0; i < 1500; ++i) keys.push_back(std::to_string(i));
  keys.insert(keys.end(), 512, "round");
  for (std::size_t i = 0; i < 14'000; ++i)
    keys.push_back(std::to_string(1400 + random.below(1 + i % 7) * 50));
  const SetModel model(keys);
  for (const unsigned threads : {1U, 3U, 12U}) model.check_counts(counts_of(paged_of(keys), threads));
}

TEST(every_byte_of_a_key_changes_its_hash_and_is_stored) {
  for (std::size_t size = 8; size <= 270; size += size < 140 || size > 250 ? 1 : 7) {
    std::vector<std::string> keys(size + 2, std::string(size, 'x'));
    for (std::size_t at = 0; at < size; ++at) keys[at][at] = 'y';
    keys.back() += 'x';
    std::set<std::uint64_t> hashes;
    for (const std::string& key : keys) hashes.insert(KeySet::hash_of(Cell::borrowed(key)));
    CHECK(hashes.size() == keys.size());
    keys.push_back(keys[0]);
    SetModel(keys).check(set_of(paged_of(keys), 1));
  }
}

#include <set>
#include <string>
#include <vector>

#include "support/fixtures.hpp"
#include "support/frozen_model.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string frozen_set_of(const std::vector<std::string>& keys, unsigned threads = 1) {
  return frozen_of({paged_of(keys)}, frozen::ValueType::none, threads);
}

void check_frozen_set(const std::vector<std::string>& input, Random& random) {
  const std::set<std::string> distinct(input.begin(), input.end());
  const std::vector<std::string> keys(distinct.begin(), distinct.end());
  const std::string file = frozen_set_of(input);
  CHECK(frozen_set_of(keys, 3) == file);
  const frozen::Reader reader(file);
  frozen::verify(reader);
  CHECK(keys_of(reader) == keys);
  for (std::size_t rank = 0; rank < keys.size(); ++rank) CHECK(reader.seek(keys[rank]).rank == rank);
  for (std::size_t round = 0; round < (keys.size() > 2000 ? 15 : 80); ++round) {
    std::string probe = keys.empty() ? "" : keys[random.below(keys.size())];
    probe = probe.substr(0, probe.size() - std::min(probe.size(), random.below(4))) + random.text(2);
    check_queries(reader, &keys, probe, round % 7 == 0 ? unbounded : random.below(round % 5 == 0 ? 12 : 4),
                  round % 3 == 0 ? SIZE_MAX : random.below(6));
  }
  for (const char* probe : {"", "\xFF", "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"})
    check_queries(reader, &keys, probe, 1, 2);
}

}  // namespace

TEST(a_frozen_set_answers_as_a_sorted_array_does) {
  Random random(1);
  for (const std::size_t count : {0, 1, 2, 31, 32, 33, 512, 513, 8193}) {
    std::vector<std::string> words;
    for (std::size_t i = 0; i < count; ++i) words.push_back(random.text(6) + std::to_string(i));
    check_frozen_set(words, random);
    check_frozen_set(random.keys(2 * count), random);
  }
}

TEST(frozen_keys_may_each_prefix_the_next) {
  Random random(2);
  for (const char filler : {'a', '\0'}) {
    std::vector<std::string> keys;
    for (std::size_t size = 0; size < 600; ++size) keys.emplace_back(size, filler);
    check_frozen_set(keys, random);
  }
}

// Every platform reads these files and writes the same bytes, so each opens what any other writes.
TEST(the_frozen_fixtures_open_and_are_written_again_byte_for_byte) {
  for (const char* name : {"set", "number-map", "id-map", "string-map", "bytes-map", "json-map"}) {
    const std::string file = fixture(std::string("frozen-v1/") + name + ".frozen");
    const frozen::Reader reader(file);
    frozen::verify(reader);
    CHECK(frozen_of(frozen::thawed(reader).columns(), reader.header().value_type) == file);
  }
}

TEST(a_frozen_file_with_a_false_structure_is_survived) {
  const std::string file = fixture("frozen-v1/set.frozen");
  Random random(3);
  int refused = 0;
  for (int round = 0; round < 300; ++round) {
    std::vector<char> bytes(file.begin(), file.end());
    bytes[random.below(round % 2 == 0 ? 600 : bytes.size())] = static_cast<char>(random.below(256));
    refused += check_false_structure(bytes, random.text(4)) ? 0 : 1;
  }
  CHECK(refused > 150 && check_false_structure({file.begin(), file.end()}, "key"));
}

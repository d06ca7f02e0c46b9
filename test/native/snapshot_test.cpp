#include <limits>
#include <string>
#include <vector>

#include "support/allocations.hpp"
#include "support/fixtures.hpp"
#include "support/random.hpp"
#include "support/snapshot_model.hpp"

using namespace strcell;
using namespace strcell::test;

// Every platform reads these files and writes the same bytes, so each opens what any other writes.
TEST(the_fixtures_open_and_are_written_again_byte_for_byte_in_any_chunks) {
  for (const char* name :
       {"vec", "nullable-vec", "set", "number-map", "string-map", "bytes-map", "json-map", "interner"}) {
    const std::string bytes = fixture(std::string("v1/") + name + ".strcell");
    for (const std::size_t chunk_size : {1, 2, 3, 7, 24, 25, 4096})
      CHECK(reopened(bytes, chunk_size) == bytes);
  }
}

TEST(a_map_built_here_is_the_fixture) {
  std::string long_key;
  for (int i = 0; i < 30; ++i) long_key += "long ";
  StringTable table(ValueType::number);
  table.number_for(Cell::borrowed("")) = 0;
  table.number_for(Cell::borrowed("erased")) = 1;
  table.number_for(Cell::borrowed({"a\0b", 3})) = -0.0;
  table.number_for(Cell::borrowed("zażółć 🦀")) = 1.5;
  table.number_for(Cell::borrowed("twenty-four bytes inline")) = -std::numeric_limits<double>::quiet_NaN();
  table.number_for(Cell::borrowed(long_key)) = -std::numeric_limits<double>::infinity();
  table.erase(Cell::borrowed("erased"));
  CHECK(snapshot_of(snapshot::Kind::number_map, table.keys().size(), table.columns(), 64) ==
        fixture("v1/number-map.strcell"));
}

TEST(every_truncation_and_every_value_of_every_byte_is_refused) {
  const PagedStrings vec = paged_of({"é", "", std::string(26, 'x')});
  const std::string bytes = snapshot_of(snapshot::Kind::vec, vec.size(), {vec}, 100);
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    CHECK(throws(ErrorCode::bad_snapshot, [&] { reopened(bytes.substr(0, at), 5); }));
    for (int flip = 1; flip < 256; ++flip) {
      std::string damaged = bytes;
      damaged[at] = static_cast<char>(damaged[at] ^ flip);
      CHECK(throws(ErrorCode::bad_snapshot, [&] { reopened(damaged, 30 + flip % 2); }));
    }
  }
}

TEST(a_claimed_count_or_size_allocates_nothing) {
  const std::string claim =
      snapshot_of(snapshot::Kind::set, 0xFFFFFFFE, {PagedStrings()}, 100).substr(0, snapshot::header_size);
  snapshot::Reader reader;
  CHECK(allocations_in([&] { reader.feed(claim + "\xFF\xFF\xFF\xFF\x03"); }) == 0);
  CHECK(throws(ErrorCode::bad_snapshot, [&] { reader.finish_table(); }));
}

TEST(the_checksum_is_the_standard_one) {
  CHECK(detail::crc32("123456789") == 0xCBF43926);
  const std::string text = Random(1).text(200) + std::string(40, 'x');
  std::uint32_t bytewise = 0;
  for (const char& c : text) bytewise = detail::crc32({&c, 1}, bytewise);
  CHECK(detail::crc32(text) == bytewise);
}

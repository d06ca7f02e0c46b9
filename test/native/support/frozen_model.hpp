// Holds a frozen file's answers against a sorted array. The tests and the fuzzer both use it.
#pragma once

#include <algorithm>
#include <strcell/frozen/builder.hpp>
#include <strcell/frozen/nearest.hpp>
#include <strcell/frozen/verify.hpp>
#include <strcell/text/string.hpp>
#include <string>
#include <vector>

#include "harness.hpp"

namespace strcell::test {

inline std::string frozen_of(const Columns& columns, frozen::ValueType type, unsigned threads = 1) {
  const Buffer<char> file = frozen::Builder(columns, frozen::KeyType::text, type, threads).build();
  return {file.data(), file.size()};
}

inline std::vector<std::string> keys_of(const frozen::Reader& reader) {
  std::vector<std::string> keys;
  frozen::Cursor cursor(reader);
  for (std::size_t rank = 0; rank < reader.size(); ++rank) keys.emplace_back(cursor.key_at(rank));
  return keys;
}

/// Makes every query even if `keys` is null, when any answer will do.
inline void check_queries(const frozen::Reader& reader, const std::vector<std::string>* keys,
                          const std::string& probe, std::size_t max, std::size_t limit) {
  const frozen::Place place = reader.seek(probe);
  const std::size_t past = reader.rank_past(probe);
  std::vector<std::size_t> prefixes;
  reader.for_each_prefix_of(probe, [&](std::size_t rank) { return prefixes.push_back(rank), true; });
  const String query = String::from_utf8_lossy(probe);
  const Buffer<Neighbour> near = frozen::nearest(reader, query, max, limit);
  CHECK(place.rank + (place.found ? 1 : 0) <= reader.size() && past <= reader.size());
  if (keys == nullptr) return;

  std::size_t below = 0;
  std::size_t within = 0;
  std::vector<std::size_t> expected_prefixes;
  std::vector<Neighbour> expected_near;
  for (std::uint32_t rank = 0; rank < keys->size(); ++rank) {
    const std::string& key = (*keys)[rank];
    below += key < probe ? 1 : 0;
    within += key.starts_with(probe) ? 1 : 0;
    if (probe.starts_with(key)) expected_prefixes.insert(expected_prefixes.begin(), rank);
    const std::size_t distance = levenshtein(query, Text::unchecked(key), max);
    if (distance <= max) expected_near.push_back({static_cast<std::uint32_t>(distance), rank});
  }
  std::sort(expected_near.begin(), expected_near.end());
  expected_near.resize(std::min(limit, expected_near.size()));
  CHECK(place.rank == below && place.found == (below < keys->size() && (*keys)[below] == probe));
  CHECK(past == below + within && prefixes == expected_prefixes);
  CHECK(reader.header().key_type != frozen::KeyType::text || std::ranges::equal(near, expected_near));
}

/// Gives `bytes` right checksums, if their header allows, and then uses them. They must be refused, or
/// answered somehow; and if they pass `verify`, answered rightly. Returns whether they passed.
inline bool check_false_structure(std::vector<char> bytes, const std::string& probe) {
  const auto tolerating = [](const auto& use) {
    const std::optional<Error> error = error_from(use);
    CHECK(!error || error->code() == ErrorCode::bad_snapshot);
    return !error;
  };
  bool is_sound = false;
  tolerating([&] {
    const std::string_view file(bytes.data(), bytes.size());
    if (bytes.size() >= frozen::header_size) {
      constexpr std::size_t at = frozen::Header::checksum_offset;
      detail::store_le(bytes.data() + at, detail::crc32(file.substr(0, at)));
      const frozen::Layout layout(frozen::Header::parse(file.substr(0, frozen::header_size)));
      if (layout.file_size == bytes.size()) frozen::seal(bytes.data(), layout);
    }
    const frozen::Reader reader(file);
    is_sound = tolerating([&] { frozen::verify(reader); });
    std::vector<std::string> keys;
    CHECK(tolerating([&] { keys = keys_of(reader); }) || !is_sound);
    CHECK(tolerating([&] { frozen::thawed(reader); }) || !is_sound);
    for (const std::string& sought :
         {probe, keys.empty() ? "" : keys[keys.size() / 2], keys.empty() ? "" : keys.back()}) {
      CHECK(tolerating([&] { check_queries(reader, is_sound ? &keys : nullptr, sought, 2, 3); }) ||
            !is_sound);
    }
  });
  return is_sound;
}

}  // namespace strcell::test

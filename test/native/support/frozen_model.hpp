// Holds a frozen file's answers against a sorted array. The tests and the fuzzer both use it.
#pragma once

#include <algorithm>
#include <strcell/freezing/assembler.hpp>
#include <strcell/frozen/completions.hpp>
#include <strcell/frozen/verify.hpp>
#include <strcell/text/string.hpp>
#include <string>
#include <vector>

#include "harness.hpp"

namespace strcell::test {

inline std::string bytes_of(const frozen::Assembler& finished) {
  std::string bytes(static_cast<std::size_t>(finished.file().size()), '\0');
  finished.file().read(0, bytes);
  return bytes;
}

inline std::string frozen_of(const Columns& columns, frozen::ValueType type, unsigned threads = 1,
                             bool is_ranked = false) {
  frozen::Assembler assembler({frozen::KeyType::text, type, is_ranked});
  assembler.add(columns, frozen::Assembler::Role::adds, threads);
  assembler.finish(threads);
  return bytes_of(assembler);
}

/// Writes the checksums and the end of a file whose header and body are in place.
inline void seal(char* file, const frozen::Layout& layout) noexcept {
  char* checksums = file + layout.checksums;
  const auto page_count = static_cast<std::size_t>(layout.page_count);
  for (std::size_t page = 0; page < page_count; ++page)
    detail::store_le(checksums + 4 * page, detail::crc32(frozen::page_of(file, layout, page)));
  frozen::magic.copy(checksums + 4 * page_count, frozen::magic.size());
  frozen::Header::seal(file, detail::crc32({checksums, 4 * page_count}));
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
  reader.for_each_prefix_of(probe,
                            [&](std::size_t rank, std::size_t) { return prefixes.push_back(rank), true; });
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

/// For a file of numbers. `keys` is as for `check_queries`.
template <Edits edits>
void check_completions(const frozen::Reader& reader, const std::vector<std::string>* keys,
                       const std::string& prefix, std::size_t max, frozen::RankRange within,
                       std::size_t limit) {
  const String query = String::from_utf8_lossy(prefix);
  frozen::Completions<edits> completions(reader, query, max, within);
  const Buffer<std::uint32_t> top = completions.top(limit);
  std::vector<std::uint32_t> ranks;
  for (const frozen::RankRange range : completions.ranges()) {
    for (std::size_t rank = range.begin; rank < range.end; ++rank)
      ranks.push_back(static_cast<std::uint32_t>(rank));
  }
  if (keys == nullptr || reader.header().key_type != frozen::KeyType::text) return;

  std::vector<Neighbour> near;
  for (auto rank = static_cast<std::uint32_t>(within.begin); rank < within.end; ++rank) {
    const std::string_view key = (*keys)[rank];
    std::size_t least = SIZE_MAX;
    for (std::size_t chars = 0; chars <= query.size() + max; ++chars)
      least = std::min(
          least,
          levenshtein<edits>(query, Text::unchecked(key.substr(0, utf8::skip_chars(key, 0, chars))), max));
    if (least <= max) near.push_back({static_cast<std::uint32_t>(least), rank});
  }
  const auto is_same = [](std::uint32_t rank, const Neighbour& each) { return rank == each.index; };
  CHECK(std::equal(ranks.begin(), ranks.end(), near.begin(), near.end(), is_same));
  std::stable_sort(near.begin(), near.end(), [&](const Neighbour& a, const Neighbour& b) {
    return a.distance != b.distance ? a.distance < b.distance
                                    : frozen::outranks(reader.number_at(a.index), reader.number_at(b.index));
  });
  near.resize(std::min(limit, near.size()));
  CHECK(std::equal(top.begin(), top.end(), near.begin(), near.end(), is_same));
}

/// What a merge makes of any file has its keys in order.
inline void check_merge_of(const frozen::Reader& reader, const std::string& probe) {
  frozen::Assembler assembler({frozen::KeyType::bytes, reader.header().value_type});
  assembler.add({std::shared_ptr<void>(), &reader}, frozen::Assembler::Role::adds);
  PagedStrings removed;
  removed.push_cell(Cell::borrowed(probe));
  assembler.add({removed}, frozen::Assembler::Role::removes, 1);
  assembler.finish(1);
  const std::string merged = bytes_of(assembler);
  const std::vector<std::string> keys = keys_of(frozen::Reader(merged));
  CHECK(std::adjacent_find(keys.begin(), keys.end(), std::greater_equal()) == keys.end());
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
      if (layout.file_size == bytes.size()) seal(bytes.data(), layout);
    }
    const frozen::Reader reader(file);
    is_sound = tolerating([&] { frozen::verify(reader); });
    std::vector<std::string> keys;
    CHECK(tolerating([&] { keys = keys_of(reader); }) || !is_sound);
    CHECK(tolerating([&] { frozen::thawed(reader); }) || !is_sound);
    CHECK(tolerating([&] { check_merge_of(reader, probe); }) || !is_sound);
    if (reader.header().value_type == frozen::ValueType::number) {
      const frozen::RankRange all{0, reader.size()};
      CHECK(tolerating([&] {
              check_completions<Edits::plain>(reader, is_sound ? &keys : nullptr, probe, probe.size() / 2,
                                              all, 9);
            }) ||
            !is_sound);
    }
    for (const std::string& sought :
         {probe, keys.empty() ? "" : keys[keys.size() / 2], keys.empty() ? "" : keys.back()}) {
      CHECK(tolerating([&] { check_queries(reader, is_sound ? &keys : nullptr, sought, 2, 3); }) ||
            !is_sound);
    }
  });
  return is_sound;
}

}  // namespace strcell::test

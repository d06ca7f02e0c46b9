// What the tests of the shared map have in common. A value is a string here, and a number is its digits.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "harness.hpp"
#include "simulated_file.hpp"

namespace strcell::test {

using Contents = std::map<std::string, std::string>;

inline bool has_numbers(const shared::Map& map) { return map.settings().values == ValueType::number; }

inline shared::Value value_for(const shared::Map& map, const std::string& text) {
  return has_numbers(map) ? shared::Value::of(std::stod(text)) : shared::Value::of(text);
}

inline std::string text_of(const shared::Map& map, shared::Value value) {
  return has_numbers(map) ? std::to_string(static_cast<std::int64_t>(value.number()))
                          : std::string(value.bytes);
}

inline std::optional<std::string> read_key(const shared::Map& map, std::string_view key) {
  shared::Scratch copy;
  const std::optional<shared::Value> value = map.get(key, copy);
  return value ? std::optional(text_of(map, *value)) : std::nullopt;
}

inline shared::Hash hash_in(const shared::Map& map, std::string_view key) {
  return {map.session().hasher.portable(key)};
}

inline std::uint64_t erase_prefix(const shared::Map& map, std::string_view prefix) {
  std::uint64_t count = 0;
  for (shared::Cursor cursor; const std::optional<std::uint64_t> some = map.erase_some(cursor, prefix);)
    count += *some;
  return count;
}

inline void save_to(Disk& disk, const shared::Map& map) {
  disk.bytes.reserve(static_cast<std::size_t>(2 * map.session().follow().size()));
  disk.clock = map.session().file->now();
  shared::save(map.session(), std::make_unique<SimulatedFile>(disk), {});
}

inline bool file_has(const Disk& disk, std::string_view bytes) {
  return std::string_view(disk.bytes.data(), disk.bytes.size()).find(bytes) != std::string_view::npos;
}

/// Gives false if it does not fit.
inline bool try_set(const shared::Map& map, std::string_view key, const std::string& text,
                    shared::Ttl ttl = {}) {
  const std::optional<Error> error = error_from([&] { map.set(key, value_for(map, text), ttl); });
  CHECK(!error || (error->code() == ErrorCode::capacity && !map.settings().evicts));
  return !error;
}

/// Bytes that differ by place and by `seed`, so that one out of place shows.
inline std::string pattern_of(std::size_t size, std::size_t seed) {
  std::string bytes(size, '\0');
  for (std::size_t at = 0; at < size; at += 7) bytes[at] = static_cast<char>(seed + at + at / 251);
  return bytes;
}

inline std::string padded_key(std::size_t number, std::size_t size) {
  std::string key = std::to_string(number);
  key.resize(std::max(size, key.size()), '.');
  return key;
}

inline Contents contents_of(const shared::Map& map) {
  Contents all;
  shared::Batch batch;
  for (shared::Cursor cursor; batch.refill(map.session(), cursor, shared::Batch::Content::entries);) {
    for (std::size_t at = 0; at < batch.size(); ++at)
      CHECK(all.emplace(batch[at].key, text_of(map, batch[at].value)).second);
  }
  return all;
}

/// Every invariant holds, no lock is held, and every block is free or part of an entry.
inline void check_sound(const shared::Map& map) {
  map.stats();
  const shared::Session& session = map.session();
  shared::Verifier(session).run();
  const shared::Memory memory = session.view().memory;
  for (const shared::Shard& shard : session.view().shards()) {
    const auto word = [&](shared::Offset at) { return memory.load<std::uint32_t>(shard.base + at); };
    CHECK(shared::holder_in(memory.load<std::uint32_t>(session.view().lock_of(shard.lane))) == 0);
    CHECK(word(shared::field::journal_length) == 0);
    CHECK(word(shared::field::building) == 0 && word(shared::field::discarded) == 0);
    CHECK(shared::Index(memory, shard).highest() <= memory.load<shared::Urgency>(shared::global::urgency));
  }
}

}  // namespace strcell::test

// The snapshot format, version 1. docs/snapshots.md specifies it. Files in it must open for good, so a
// change here needs a new version and a reader for both.
//
//   | magic 8 | version 4 | kind 1 | key type 1 | zeros 2 | count 8 | entries… | CRC-32 4 |
//
// Integers are little-endian. An entry is a string, then in a map its value. A string is its size plus one
// as a LEB128 number, or 0 for null, then its bytes. A number is an IEEE 754 double.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../table/string_table.hpp"
#include "encodings.hpp"

namespace strcell::snapshot {

enum class Kind : std::uint8_t {
  vec = 1,
  nullable_vec = 2,
  set = 3,
  number_map = 4,
  string_map = 5,
  interner = 6,
  bytes_map = 7,
  json_map = 8,
};

constexpr bool is_vec(Kind kind) noexcept { return kind == Kind::vec || kind == Kind::nullable_vec; }

constexpr ValueType value_type_of(Kind kind) noexcept {
  if (kind == Kind::number_map) return ValueType::number;
  if (kind == Kind::string_map || kind == Kind::json_map) return ValueType::string;
  return kind == Kind::bytes_map ? ValueType::bytes : ValueType::none;
}

inline constexpr std::string_view magic = detail::snapshot_magic;
inline constexpr std::uint32_t version = 1;

inline constexpr std::size_t version_offset = 8;
inline constexpr std::size_t kind_offset = 12;
inline constexpr std::size_t key_type_offset = 13;
inline constexpr std::size_t count_offset = 16;
inline constexpr std::size_t header_size = 24;
inline constexpr std::size_t number_size = 8;
inline constexpr std::size_t checksum_size = 4;

}  // namespace strcell::snapshot

// The frozen format, versions 1 and 2. docs/frozen-format.md specifies it. Files in it must open for good, so
// a change here needs a new version and a reader for all.
//
//   | header | nodes | edits | block bounds | blocks | value table | value bytes | page checksums | magic |
//
// The keys are in byte order, and a key's place in that order is its *rank*. They are cut into *blocks*
// of 32. A block holds its first key, its *head*, whole. Each other key is an *edit* of the one before: drop
// some bytes from the end, and add others. The most frequent edits are listed once, and a block gives their
// numbers.
//
// The *nodes* are a search tree over the heads, with no pointers. A node holds 8 bytes of each of its
// children's first heads, from past the prefix that all its keys share, so a search seldom reads a head.
//
// A *ranked* file has levels of maxima after its value table, for top.hpp. Only such a file is of version 2.
//
// Everything between the header and the checksums is the *body*. It is checked in *pages* of 4 KiB, as it is
// used.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/error.hpp"
#include "../formats/crc32.hpp"
#include "../formats/encodings.hpp"
#include "../table/string_table.hpp"

namespace strcell::frozen {

inline constexpr std::string_view magic = detail::frozen_magic;

inline constexpr std::size_t header_size = 64;
inline constexpr std::size_t page_size = 4096;
inline constexpr std::size_t keys_per_block = 32;
inline constexpr std::size_t node_shift = 4;
inline constexpr std::size_t node_children = 1 << node_shift;
inline constexpr std::size_t node_size = 8 * node_children;
inline constexpr std::size_t maximum_shift = 5;
inline constexpr std::size_t numbers_per_maximum = 1 << maximum_shift;
inline constexpr std::uint64_t max_count = 0xFFFFFFFE;

using strcell::KeyType;
using strcell::ValueType;

[[noreturn]] inline void refuse(const char* cause) { throw Error(ErrorCode::bad_snapshot, cause); }
[[noreturn]] inline void refuse_structure() {
  refuse("the frozen file is damaged: its parts do not fit together");
}

[[noreturn]] inline void refuse_order() { refuse("the frozen file's keys are out of order"); }

/// Whether `a` is the higher, where NaN is the lowest of all.
inline bool outranks(double a, double b) noexcept { return a > b || (std::isnan(b) && !std::isnan(a)); }

struct RankRange {
  std::size_t begin;
  std::size_t end;
};

/// How many bytes hold the numbers up to `highest`.
constexpr std::size_t width_for(std::uint64_t highest) noexcept {
  return static_cast<std::size_t>(64 - std::countl_zero(highest | 1) + 7) / 8;
}

constexpr std::uint64_t divide_up(std::uint64_t size, std::uint64_t unit) noexcept {
  return (size + unit - 1) / unit;
}

struct Header {
  static constexpr std::size_t version_offset = 8;
  static constexpr std::size_t types_offset = 12;
  static constexpr std::size_t count_offset = 16;
  static constexpr std::size_t edit_count_offset = 24;
  static constexpr std::size_t blocks_size_offset = 32;
  static constexpr std::size_t values_size_offset = 40;
  /// The checksum of the page checksums, and then that of the header. The two stand for the whole file.
  static constexpr std::size_t digest_offset = 56;
  static constexpr std::size_t checksum_offset = 60;

  KeyType key_type = KeyType::text;
  ValueType value_type = ValueType::none;
  bool is_ranked = false;
  /// Of an entry in the value table.
  std::uint8_t value_width = 0;
  std::uint64_t count = 0;
  std::uint64_t edit_count = 0;
  std::uint64_t blocks_size = 0;
  std::uint64_t values_size = 0;

  bool has_value_bytes() const noexcept { return value_type >= ValueType::string; }

  /// All but the digest.
  void store(char* to) const noexcept {
    std::fill_n(to, header_size, '\0');
    magic.copy(to, magic.size());
    detail::store_le(to + version_offset, std::uint32_t{is_ranked ? 2U : 1U});
    to[types_offset] = static_cast<char>(key_type);
    to[types_offset + 1] = static_cast<char>(value_type);
    to[types_offset + 2] = static_cast<char>(value_width);
    detail::store_le(to + count_offset, count);
    detail::store_le(to + edit_count_offset, edit_count);
    detail::store_le(to + blocks_size_offset, blocks_size);
    detail::store_le(to + values_size_offset, values_size);
  }

  /// Completes a header that has been stored.
  static void seal(char* header, std::uint32_t digest) noexcept {
    detail::store_le(header + digest_offset, digest);
    detail::store_le(header + checksum_offset, detail::crc32({header, checksum_offset}));
  }

  /// `start` is the file's first `header_size` bytes, or all of a shorter file.
  static Header parse(std::string_view start) {
    if (start.starts_with(detail::snapshot_magic)) {
      refuse(
          "this is a snapshot, not a frozen file: use load or deserialize, of StringSet or the class that "
          "saved it");
    }
    if (start.empty() || !magic.starts_with(start.substr(0, magic.size())))
      refuse("this is not a frozen file");
    if (start.size() < header_size) refuse("the frozen file is cut short");
    const auto field = [&](std::size_t at) { return detail::load_le<std::uint64_t>(start.data() + at); };
    const Header header{KeyType{detail::byte(start[types_offset])},
                        ValueType{detail::byte(start[types_offset + 1])},
                        start[version_offset] == 2,
                        detail::byte(start[types_offset + 2]),
                        field(count_offset),
                        field(edit_count_offset),
                        field(blocks_size_offset),
                        field(values_size_offset)};
    std::array<char, header_size> known;
    header.store(known.data());
    if (!start.starts_with({known.data(), digest_offset}) || header.key_type > KeyType::bytes ||
        header.value_type > ValueType::json || (header.is_ranked && header.value_type != ValueType::number)) {
      refuse("the frozen file is from a later release of strcell, or damaged");
    }
    if (detail::crc32(start) != detail::crc_residue) refuse("the frozen file's header is damaged");
    return header;
  }
};

/// An entry in the list of edits is `| drop 1 | size 1 | bytes to add, zero-padded 14 |`.
inline constexpr std::size_t edit_size = 16;
inline constexpr std::size_t max_listed_bytes = edit_size - 2;

// An edit's first byte in a block says how it is written.
/// Below this, the byte is the edit's number.
inline constexpr std::size_t first_long_code = 160;
/// Below this, it and the next byte give the number. From it on, it gives the size of the bytes to add.
inline constexpr std::size_t first_literal = 224;
/// The size follows.
inline constexpr std::size_t long_literal = 255;
inline constexpr std::size_t max_edits = first_long_code + 256 * (first_literal - first_long_code);

/// Where each part starts. It all follows from the header.
struct Layout {
  explicit Layout(const Header& header) {
    // These bounds also keep the sums below from wrapping.
    if (header.count > max_count || header.edit_count > max_edits ||
        (header.blocks_size | header.values_size) >> 56 || !has_fitting_values(header)) {
      refuse_structure();
    }
    block_count = static_cast<std::size_t>(divide_up(header.count, keys_per_block));
    while (span_of(levels) < block_count) ++levels;
    std::uint64_t at = header_size;
    for (std::size_t level = levels; level-- > 0;
         at += divide_up(block_count, span_of(level + 1)) * node_size) {
      nodes[level] = at;
    }
    bound_width = width_for(header.blocks_size);
    edits = at;
    bounds = edits + header.edit_count * edit_size;
    blocks = bounds + (std::uint64_t{block_count} + 1) * bound_width;
    value_table = blocks + header.blocks_size;
    value_bytes = value_table + (header.count + (header.has_value_bytes() ? 1 : 0)) * header.value_width;
    count = static_cast<std::size_t>(header.count);
    numbers[0] = value_table;
    number_levels = header.value_type == ValueType::number ? 1 : 0;
    while (header.is_ranked && numbers_at(number_levels - 1) > numbers_per_maximum) {
      numbers[number_levels] = value_bytes;
      value_bytes += std::uint64_t{numbers_at(number_levels++)} * header.value_width;
    }
    checksums = value_bytes + header.values_size;
    page_count = divide_up(checksums, page_size);
    file_size = checksums + 4 * page_count + magic.size();
  }

  /// How many blocks lie under one child of a node at `level`. The children at level 0 are blocks.
  static constexpr std::size_t span_of(std::size_t level) noexcept {
    return std::size_t{1} << node_shift * level;
  }

  /// Level 0 is the value table.
  std::size_t numbers_at(std::size_t level) const noexcept {
    return static_cast<std::size_t>(divide_up(count, std::uint64_t{1} << maximum_shift * level));
  }

  /// Those of the level below that a maximum is the best of.
  RankRange numbers_under(std::size_t level, std::size_t index) const noexcept {
    const std::size_t begin = index * numbers_per_maximum;
    return {begin, begin + std::min(numbers_per_maximum, numbers_at(level - 1) - begin)};
  }

  std::size_t count = 0;
  std::size_t number_levels = 0;
  std::array<std::uint64_t, 7> numbers{};
  std::size_t block_count = 0;
  std::size_t levels = 0;
  std::size_t bound_width = 0;
  std::array<std::uint64_t, 7> nodes{};
  std::uint64_t edits = 0;
  std::uint64_t bounds = 0;
  std::uint64_t blocks = 0;
  std::uint64_t value_table = 0;
  std::uint64_t value_bytes = 0;
  std::uint64_t checksums = 0;
  std::uint64_t page_count = 0;
  std::uint64_t file_size = 0;

 private:
  static bool has_fitting_values(const Header& header) noexcept {
    const std::size_t width = header.value_width;
    if (header.has_value_bytes()) return width == width_for(header.values_size);
    return header.values_size == 0 &&
           (header.value_type == ValueType::none ? width == 0 : width == 8 || (width >= 1 && width <= 4));
  }
};

}  // namespace strcell::frozen

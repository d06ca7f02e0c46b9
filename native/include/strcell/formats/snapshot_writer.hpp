#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../base/piece_writer.hpp"
#include "../table/string_table.hpp"
#include "crc32.hpp"
#include "snapshot_format.hpp"

namespace strcell::snapshot {

/// Writes a snapshot, a buffer at a time. Each call takes the same columns.
class Writer {
 public:
  /// `count` is the number of entries: a table's holes are not written.
  Writer(Kind kind, std::uint64_t count, KeyType key_type = KeyType::text) noexcept : kind_(kind) {
    magic.copy(header_.data(), magic.size());
    detail::store_le(header_.data() + version_offset, version);
    header_[kind_offset] = static_cast<char>(kind);
    header_[key_type_offset] = static_cast<char>(key_type);
    detail::store_le(header_.data() + count_offset, count);
  }

  std::uint64_t total_size(const Columns& columns) const noexcept {
    std::uint64_t size = checksum_size;
    Scratch scratch;
    for (std::uint64_t i = 0; i < piece_count(columns); ++i) size += piece(columns, i, scratch).size();
    return size;
  }

  /// Returns less than `out.size()` only at the end.
  std::size_t write(const Columns& columns, std::span<char> out) noexcept {
    Scratch scratch;
    const std::size_t written = body_.write(
        out, piece_count(columns), [&](std::uint64_t i) { return piece(columns, i, scratch); },
        [&](std::uint64_t i) { return past_holes(columns, i); });
    crc_ = detail::crc32({out.data(), written}, crc_);
    detail::store_le(scratch.data(), crc_);
    const auto checksum = [&](std::uint64_t) { return std::string_view(scratch.data(), checksum_size); };
    return written + trailer_.write(out.subspan(written), 1, checksum);
  }

  std::size_t memory_usage() const noexcept { return 0; }

 private:
  using Scratch = std::array<char, 8>;

  /// Each entry has two pieces for its string and, in a map, two for its value.
  static unsigned entry_shift(const Columns& columns) noexcept {
    return columns.numbers.empty() && columns.values.empty() ? 1 : 2;
  }

  static std::uint64_t piece_count(const Columns& columns) noexcept {
    return 1 + (std::uint64_t{columns.strings.size()} << entry_shift(columns));
  }

  std::uint64_t past_holes(const Columns& columns, std::uint64_t number) const noexcept {
    if (number == 0 || is_vec(kind_) || columns.strings.nulls() == 0) return number;
    const auto entry = static_cast<std::size_t>((number - 1) >> entry_shift(columns));
    return std::max(number, 1 + (std::uint64_t{columns.strings.skip_nulls(entry)} << entry_shift(columns)));
  }

  std::string_view piece(const Columns& columns, std::uint64_t number, Scratch& scratch) const noexcept {
    if (number-- == 0) return {header_.data(), header_.size()};
    const auto entry = static_cast<std::size_t>(number >> entry_shift(columns));
    const bool of_value = entry_shift(columns) == 2 && (number & 2) != 0;
    const bool is_first = (number & 1) == 0;
    if (columns.strings[entry].is_null() && !is_vec(kind_)) return {};
    if (of_value && columns.values.empty()) return is_first ? encoded(columns.numbers[entry], scratch) : "";
    const Cell& cell = (of_value ? columns.values : columns.strings)[entry];
    return is_first ? encoded_size(cell, scratch) : cell.view();
  }

  static std::string_view encoded_size(const Cell& cell, Scratch& scratch) noexcept {
    const char* end = detail::store_leb128(scratch.data(), cell.is_null() ? 0 : cell.size() + 1);
    return {scratch.data(), static_cast<std::size_t>(end - scratch.data())};
  }

  static std::string_view encoded(double number, Scratch& scratch) noexcept {
    detail::store_double(scratch.data(), number);
    return {scratch.data(), number_size};
  }

  Kind kind_;
  std::array<char, header_size> header_{};
  detail::PieceWriter body_;
  detail::PieceWriter trailer_;
  std::uint32_t crc_ = 0;
};

}  // namespace strcell::snapshot

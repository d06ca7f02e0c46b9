// The CRC-32 of gzip and PNG, sixteen bytes at a time.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/word.hpp"

namespace strcell::detail {

/// `crc_tables[n][b]` is the remainder of the byte `b` followed by `n` zero bytes.
inline constexpr auto crc_tables = [] {
  std::array<std::array<std::uint32_t, 256>, 16> tables{};
  for (std::uint32_t value = 0; value < 256; ++value) {
    std::uint32_t remainder = value;
    for (int bit = 0; bit < 8; ++bit) remainder = remainder >> 1 ^ (remainder & 1) * 0xEDB88320;
    tables[0][value] = remainder;
  }
  for (std::size_t zeros = 1; zeros < tables.size(); ++zeros) {
    for (std::size_t value = 0; value < 256; ++value) {
      const std::uint32_t shorter = tables[zeros - 1][value];
      tables[zeros][value] = shorter >> 8 ^ tables[0][shorter & 0xFF];
    }
  }
  return tables;
}();

/// The checksum of any bytes that are followed by their own checksum, little-endian.
inline constexpr std::uint32_t crc_residue = 0x2144DF1C;

/// Extends `crc`, the checksum of the bytes before these.
inline std::uint32_t crc32(std::string_view bytes, std::uint32_t crc = 0) noexcept {
  const auto fold = [](std::uint32_t word, std::size_t zeros) {
    return crc_tables[zeros + 3][word & 0xFF] ^ crc_tables[zeros + 2][word >> 8 & 0xFF] ^
           crc_tables[zeros + 1][word >> 16 & 0xFF] ^ crc_tables[zeros][word >> 24];
  };
  crc = ~crc;
  for (; bytes.size() >= 16; bytes.remove_prefix(16)) {
    const auto word = [&](std::size_t at) { return load_le<std::uint32_t>(bytes.data() + at); };
    crc = fold(word(12), 0) ^ fold(word(8), 4) ^ fold(word(4), 8) ^ fold(word(0) ^ crc, 12);
  }
  for (const char c : bytes) crc = crc >> 8 ^ crc_tables[0][(crc ^ byte(c)) & 0xFF];
  return ~crc;
}

}  // namespace strcell::detail

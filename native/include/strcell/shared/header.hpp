// The part of a shared map's header that says what it is.
#pragma once

#include <array>
#include <cstdint>
#include <random>
#include <string_view>

#include "../cell/hash.hpp"
#include "../formats/crc32.hpp"
#include "layout.hpp"

namespace strcell::shared {

struct Header {
  static constexpr std::string_view magic = detail::shared_magic;
  /// Version 1 is the same, with one extent and no leases.
  static constexpr std::uint32_t latest_version = 2;
  static constexpr std::size_t version_offset = 8;
  static constexpr std::size_t types_offset = 12;
  static constexpr std::size_t size_offset = extent::end;
  static constexpr std::size_t ttl_offset = 24;
  static constexpr std::size_t secrets_offset = 32;
  static constexpr std::size_t checksum_offset = 64;
  /// Outside the checksum, since it is written last. It is 1 once the file has been made whole.
  static constexpr std::size_t ready_offset = 68;

  using Bytes = std::array<char, 72>;

  static Hasher::Secrets new_secrets() {
    std::random_device device;
    Hasher::Secrets secrets;
    for (std::uint64_t& secret : secrets) secret = std::uniform_int_distribution<std::uint64_t>()(device);
    return secrets;
  }

  /// Of a file that starts with the magic. Throws if it is of a later version, or damaged.
  static Header parsed(const Bytes& bytes) {
    const char* at = bytes.data();
    // Later versions keep the checksum where it is, so that damage is not taken for one.
    expect_sound(detail::crc32({at, checksum_offset}) ==
                 detail::load_le<std::uint32_t>(at + checksum_offset));
    Header header{{KeyType{detail::byte(at[types_offset])}, ValueType{detail::byte(at[types_offset + 1])},
                   detail::load_le<std::uint64_t>(at + size_offset),
                   detail::load_le<std::uint64_t>(at + ttl_offset), at[types_offset + 2] != 0},
                  {},
                  detail::load_le<std::uint32_t>(at + version_offset)};
    if (header.version == 0 || header.version > latest_version || !header.settings.is_valid())
      throw Error(ErrorCode::bad_snapshot, "the shared map is from a later release of strcell");
    for (std::size_t i = 0; i < header.secrets.size(); ++i)
      header.secrets[i] = detail::load_le<std::uint64_t>(at + secrets_offset + 8 * i);
    return header;
  }

  /// Not yet ready.
  Bytes bytes() const noexcept {
    Bytes all{};
    char* at = all.data();
    magic.copy(at, magic.size());
    detail::store_le(at + version_offset, version);
    at[types_offset] = static_cast<char>(settings.keys);
    at[types_offset + 1] = static_cast<char>(settings.values);
    at[types_offset + 2] = settings.evicts ? 1 : 0;
    detail::store_le(at + size_offset, settings.size);
    detail::store_le(at + ttl_offset, settings.ttl);
    for (std::size_t i = 0; i < secrets.size(); ++i)
      detail::store_le(at + secrets_offset + 8 * i, secrets[i]);
    detail::store_le(at + checksum_offset, detail::crc32({at, checksum_offset}));
    return all;
  }

  Settings settings;
  Hasher::Secrets secrets;
  std::uint32_t version = latest_version;
};

}  // namespace strcell::shared

#pragma once

#include <cstdint>

#include "layout.hpp"

namespace strcell::shared {

/// What a slot holds. All but an entry are leases, which no call on entries sees.
enum class Kind : std::uint8_t { entry = 0, lock = 2, computation = 4 };

constexpr Kind kind_in(std::uint64_t flags) noexcept { return static_cast<Kind>(flags & 6); }

/// The low bits of a key's hash make its tag, the middle ones choose its bucket, and the top ones its lane.
/// So the leases for a key lie beside it, under the same lock.
struct Hash {
  static constexpr unsigned tag_bits = 20;
  static constexpr std::uint64_t tag_mask = (1 << tag_bits) - 1;

  static Kind kind_of_tag(std::uint64_t tag) noexcept { return (tag & 1) != 0 ? Kind::entry : kind_in(tag); }

  /// Never 0, so that no mark is.
  std::uint64_t tag() const noexcept {
    return kind == Kind::entry ? (bits & tag_mask) | 1
                               : (bits & (tag_mask - 7)) | static_cast<unsigned>(kind);
  }

  /// Buckets are in order of position, however many there are.
  std::uint32_t position() const noexcept { return static_cast<std::uint32_t>(bits >> tag_bits); }
  static std::uint32_t bucket_at(std::uint64_t position, const Layout& layout) noexcept {
    return static_cast<std::uint32_t>(position * layout.buckets >> 32);
  }
  std::uint32_t bucket(const Layout& layout) const noexcept { return bucket_at(position(), layout); }

  /// `lanes` is a power of two.
  unsigned lane(unsigned lanes) const noexcept { return static_cast<unsigned>(bits >> 58) & (lanes - 1); }

  /// 32 bits for each extent, which say nothing of those for another, nor of the position or the lane.
  std::uint64_t lot(std::uint64_t extent) const noexcept {
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    return detail::folded_product(detail::folded_product(bits + extent * golden_ratio, golden_ratio),
                                  golden_ratio) >>
           32;
  }

  std::uint64_t bits;
  Kind kind = Kind::entry;
};

}  // namespace strcell::shared

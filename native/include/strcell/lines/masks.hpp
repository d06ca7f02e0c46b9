// The scanner that every format shares. A record is taken in *blocks* of 64 bytes from its own start, so that
// a broken one cannot upset the next. Each class of byte becomes a *mask*, with a bit for each place in the
// block, and the syntax is then arithmetic on masks. A whole block is read wherever the record ends.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "../base/scan.hpp"

namespace strcell::masks {

using Mask = std::uint64_t;
using detail::mask_of;

/// So much may be read past the end of any text that the parsers are given.
inline constexpr std::size_t block_size = 64;

/// The first `count` places, or all of them.
constexpr Mask first_places(std::size_t count) noexcept {
  return count >= block_size ? ~Mask{0} : (Mask{1} << count) - 1;
}

constexpr std::size_t first_of(Mask mask) noexcept {
  return static_cast<std::size_t>(std::countr_zero(mask));
}

// Each of these is called once for each block, and remembers what the next one needs.

/// The place after each of a mask.
class After {
 public:
  explicit constexpr After(bool marks_start = false) noexcept : carry_(marks_start ? 1 : 0) {}

  constexpr Mask operator()(Mask mask) noexcept { return mask << 1 | std::exchange(carry_, mask >> 63); }

 private:
  Mask carry_;
};

/// The same, but past any of `blanks`.
class AfterBlanks {
 public:
  explicit constexpr AfterBlanks(bool marks_start = false) noexcept : carry_(marks_start ? 1 : 0) {}

  constexpr Mask operator()(Mask mask, Mask blanks) noexcept {
    // Adding a bit to the start of a run of ones carries it to the end.
    const Mask sum = (mask << 1 | carry_) + blanks;
    carry_ = mask >> 63 | (sum < blanks ? 1 : 0);
    return sum & ~blanks;
  }

 private:
  Mask carry_;
};

/// The places from each opening quote up to its closing one, which is not among them.
class Quoted {
 public:
  constexpr Mask operator()(Mask quotes) noexcept {
    quotes ^= quotes << 1;
    quotes ^= quotes << 2;
    quotes ^= quotes << 4;
    quotes ^= quotes << 8;
    quotes ^= quotes << 16;
    quotes ^= quotes << 32;
    quotes ^= carry_;
    carry_ = Mask{0} - (quotes >> 63);
    return quotes;
  }

 private:
  Mask carry_ = 0;
};

/// The places that a backslash escapes.
class Escaped {
 public:
  constexpr Mask operator()(Mask backslashes) noexcept {
    Mask escaped = std::exchange(carry_, 0);
    for (backslashes &= ~escaped; backslashes != 0; backslashes &= ~escaped & (backslashes - 1)) {
      const Mask first = backslashes & (Mask{0} - backslashes);
      escaped |= first << 1;
      carry_ = first >> 63;
    }
    return escaped;
  }

 private:
  Mask carry_ = 0;
};

/// Finds the places of one byte, or of two, from left to right.
class Finder {
 public:
  Finder(std::string_view text, char first, char second) noexcept
      : text_(text), first_(first), second_(second) {}
  Finder(std::string_view text, char only) noexcept : Finder(text, only, only) {}

  /// The first from `at` on, or the size. `at` never falls.
  std::size_t from(std::size_t at) noexcept {
    for (; at < text_.size(); at = end_) {
      if (at >= end_) {
        found_ = (half_at(at) | half_at(at + 32) << 32) & first_places(text_.size() - at);
        end_ = at + block_size;
      }
      if (const Mask rest = found_ >> (at + block_size - end_); rest != 0) return at + first_of(rest);
    }
    return text_.size();
  }

 private:
  /// Spelled out, since compilers do not unroll `mask_of` within a large function.
  Mask half_at(std::size_t at) const noexcept {
    using Lanes = detail::BaseLanes;
    static_assert(Lanes::width == 16);
    return Lanes::match(text_.data() + at, first_, second_) |
           Lanes::match(text_.data() + at + 16, first_, second_) << 16;
  }

  std::string_view text_;
  char first_;
  char second_;
  /// Of the block that `found_` is for.
  std::size_t end_ = 0;
  Mask found_ = 0;
};

/// Whether every byte is ASCII, and none is NUL.
inline bool is_plain_ascii(std::string_view text) noexcept {
  return detail::with_widest_lanes([text](auto lanes) {
    using Lanes = decltype(lanes);
    const auto others = [&](std::size_t at) {
      return Lanes::at_least(text.data() + at, 0x80) | Lanes::match(text.data() + at, '\0');
    };
    std::size_t at = 0;
    for (; text.size() - at >= Lanes::width; at += Lanes::width) {
      if (others(at) != 0) return false;
    }
    return (others(at) & first_places(text.size() - at)) == 0;
  });
}

}  // namespace strcell::masks

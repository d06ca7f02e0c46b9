#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string_view>

#include "../base/word.hpp"
#include "cell.hpp"

namespace strcell {

/// A keyed multiply-and-fold hash. Every word of input is masked with a secret before it is multiplied, so
/// without the secrets keys cannot be chosen to collide. It is not a cryptographic hash.
class Hasher {
 public:
  using Secrets = std::array<std::uint64_t, 4>;

  explicit Hasher(const Secrets& secrets) noexcept : secrets_(secrets) {}
  explicit Hasher(std::uint64_t seed) noexcept {
    std::mt19937_64 generator(seed);
    for (std::uint64_t& secret : secrets_) secret = generator();
  }

  /// Seeded at random, once for the process.
  static const Hasher& for_process() {
    static const Hasher hasher = at_random();
    return hasher;
  }

  /// A hasher with other secrets, for hashes that are shown to callers: those must say nothing of a table's.
  Hasher derived(std::uint64_t salt) const noexcept {
    Hasher hasher = *this;
    for (std::uint64_t& secret : hasher.secrets_) {
      salt = detail::folded_product(secret ^ salt, secrets_[0] | 1);
      secret ^= salt;
    }
    return hasher;
  }

  /// `cell` must be canonical: inline whenever its content fits.
  std::uint64_t operator()(const Cell& cell) const noexcept {
    if (!cell.is_inline() && !cell.is_null()) return of_spilled(cell.view());
    const std::uint64_t last = word(cell.bits() + Cell::width - 8);
    if constexpr (Cell::width == 24) {
      return finish(absorb(word(cell.bits()), word(cell.bits() + 8), secrets_[1]), last);
    } else {
      return finish(absorb(word(cell.bits()), last, secrets_[1]), 0);
    }
  }

  std::uint64_t operator()(std::uint64_t number) const noexcept { return finish(secrets_[1], number); }
  std::uint64_t operator()(std::string_view bytes) const noexcept { return (*this)(Cell::borrowed(bytes)); }

  /// The same on every machine. Shared maps keep these hashes in their files, so it can never change.
  std::uint64_t portable(std::string_view bytes) const noexcept {
    if (bytes.size() >= 8) return of_long(bytes);
    return finish(absorb(detail::load_partial_le(bytes.data(), bytes.size()), 0, secrets_[1]), bytes.size());
  }

 private:
  STRCELL_NOINLINE static Hasher at_random() {
    std::random_device device;
    const std::uint64_t high = device();
    return Hasher(high << 32 | device());
  }

  static std::uint64_t word(const char* at) noexcept { return detail::load_le<std::uint64_t>(at); }

  std::uint64_t absorb(std::uint64_t a, std::uint64_t b, std::uint64_t state) const noexcept {
    return detail::folded_product(a ^ secrets_[0], b ^ state);
  }

  std::uint64_t finish(std::uint64_t state, std::uint64_t last) const noexcept {
    // One product leaves keys that differ only in `last` evenly spaced; the second scatters them.
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
    return detail::folded_product(detail::folded_product(state ^ secrets_[2], last ^ secrets_[3]),
                                  golden_ratio);
  }

  /// For the content of a canonical cell that is not inline.
  std::uint64_t of_spilled(std::string_view bytes) const noexcept {
    if (Cell::width < 16 && bytes.size() < 16) return of_long(bytes);
    std::uint64_t state = secrets_[1];
    detail::for_each_piece(bytes.size(), [&](std::size_t at) {
      state = absorb(word(bytes.data() + at), word(bytes.data() + at + 8), state);
    });
    return finish(state, bytes.size());
  }

  /// For at least 8 bytes.
  std::uint64_t of_long(std::string_view bytes) const noexcept {
    const char* at = bytes.data();
    const char* const end = at + bytes.size();
    std::uint64_t state = secrets_[1];
    for (; end - at > 16; at += 16) state = absorb(word(at), word(at + 8), state);
    return finish(absorb(word(end - at > 8 ? at : end - 8), word(end - 8), state), bytes.size());
  }

  Secrets secrets_{};
};

}  // namespace strcell

// Keccak-256 as Ethereum uses it: the sponge of FIPS 202, with the original padding and not that of SHA-3.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>
#include <utility>

#include "../base/word.hpp"

namespace strcell::keccak {

/// The lane at `(x, y)` is at `x + 5 * y`.
using State = std::array<std::uint64_t, 25>;
using Digest = std::array<char, 32>;

inline constexpr auto round_constants = [] {
  std::array<std::uint64_t, 24> constants{};
  unsigned shift_register = 1;
  for (std::uint64_t& constant : constants) {
    for (unsigned bit = 1; bit <= 64; bit *= 2) {
      constant |= std::uint64_t{shift_register & 1} << (bit - 1);
      shift_register = shift_register << 1 ^ (shift_register >> 7) * 0x171;
    }
  }
  return constants;
}();

/// Where a lane comes from in the steps rho and pi, and how far it turns.
struct Move {
  std::size_t from;
  int turn;
};

inline constexpr auto moves = [] {
  std::array<Move, 25> by_target{};
  for (std::size_t step = 1, x = 1, y = 0; step < 25; ++step) {
    const std::size_t from = x + 5 * y;
    x = std::exchange(y, (2 * x + 3 * y) % 5);
    by_target[x + 5 * y] = {from, static_cast<int>(step * (step + 1) / 2 % 64)};
  }
  return by_target;
}();

/// A loop from 0 to 4 that is always unrolled, so that every index and turn is a constant.
template <class Body>
void five_times(const Body& body) noexcept {
  [&]<std::size_t... Index>(std::index_sequence<Index...>) {
    (body(std::integral_constant<std::size_t, Index>{}), ...);
  }
  (std::make_index_sequence<5>{});
}

inline void apply_round(const State& from, State& to, std::uint64_t constant) noexcept {
  std::array<std::uint64_t, 5> parity;
  std::array<std::uint64_t, 5> theta;
  five_times([&](auto x) { parity[x] = from[x] ^ from[x + 5] ^ from[x + 10] ^ from[x + 15] ^ from[x + 20]; });
  five_times([&](auto x) { theta[x] = parity[(x + 4) % 5] ^ std::rotl(parity[(x + 1) % 5], 1); });
  five_times([&](auto y) {
    std::array<std::uint64_t, 5> row;
    five_times([&](auto x) {
      const Move move = moves[x + 5 * y];
      row[x] = std::rotl(from[move.from] ^ theta[move.from % 5], move.turn);
    });
    five_times([&](auto x) { to[x + 5 * y] = row[x] ^ (~row[(x + 1) % 5] & row[(x + 2) % 5]); });
  });
  to[0] ^= constant;
}

inline void permute(State& state) noexcept {
  State other;
  for (std::size_t round = 0; round < round_constants.size(); round += 2) {
    apply_round(state, other, round_constants[round]);
    apply_round(other, state, round_constants[round + 1]);
  }
}

inline Digest hash256(std::string_view bytes) noexcept {
  constexpr std::size_t rate = 136;
  State state{};
  const auto absorb = [&](const char* block) {
    for (std::size_t lane = 0; lane < rate / 8; ++lane)
      state[lane] ^= detail::load_le<std::uint64_t>(block + 8 * lane);
    permute(state);
  };
  for (; bytes.size() >= rate; bytes.remove_prefix(rate)) absorb(bytes.data());
  std::array<char, rate> last{};
  detail::move_bytes(last.data(), bytes.data(), bytes.size());
  last[bytes.size()] = 1;
  last.back() = static_cast<char>(detail::byte(last.back()) | 0x80);
  absorb(last.data());
  Digest digest;
  for (std::size_t lane = 0; lane < 4; ++lane) detail::store_le(digest.data() + 8 * lane, state[lane]);
  return digest;
}

}  // namespace strcell::keccak

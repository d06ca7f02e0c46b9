// The mixed-case spelling of an Ethereum address: EIP-55, or with a chain id EIP-1191.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "../base/error.hpp"
#include "../fixed/hex.hpp"
#include "keccak.hpp"

namespace strcell {

/// `chain_id` is in decimal, or empty for none.
inline std::array<char, 42> checksummed(std::string_view address, std::string_view chain_id) {
  constexpr std::size_t max_id_size = 80;
  if (address.size() != 20 || chain_id.size() > max_id_size)
    throw Error(ErrorCode::out_of_range, "an address has 20 bytes, and a chain id at most 80 digits");
  std::array<char, 42> text{'0', 'x'};
  hex::encode(address, text.data() + 2);

  std::array<char, max_id_size + 42> hashed;
  char* end = std::copy(chain_id.begin(), chain_id.end(), hashed.data());
  end = std::copy(text.begin() + (chain_id.empty() ? 2 : 0), text.end(), end);
  const keccak::Digest digest = keccak::hash256({hashed.data(), end});

  for (std::size_t i = 0; i < 40; ++i) {
    // Of the hex digits only letters have 0x40 set, and clearing 0x20 raises them.
    const unsigned raises =
        detail::byte(digest[i / 2]) >> (i % 2 == 0 ? 7 : 3) & detail::byte(text[i + 2]) >> 6 & 1;
    text[i + 2] = static_cast<char>(text[i + 2] ^ raises << 5);
  }
  return text;
}

}  // namespace strcell

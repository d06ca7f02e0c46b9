#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/word.hpp"

namespace strcell::utf8 {

/// Whether the bytes are valid UTF-8 with no character above U+07FF. European words mix one-byte and two-byte
/// characters at random, so for one word this check, which has no branch on them, is the quickest.
inline bool is_narrow(std::string_view bytes) noexcept {
  std::uint64_t faults = 0;
  std::uint64_t carried_lead = 0;
  for (std::size_t at = 0; at < bytes.size(); at += 8) {
    const std::uint64_t word =
        detail::load_partial_le(bytes.data() + at, std::min<std::size_t>(8, bytes.size() - at));
    const std::uint64_t leads = word & word << 1 & detail::high_bits;
    const std::uint64_t continuations = (word & detail::high_bits) ^ leads;
    const std::uint64_t overlong = ~((word & detail::in_every_byte(0x1E)) + detail::in_every_byte(0x7F));
    faults |= (leads & (word << 2 | overlong)) | (continuations ^ (leads << 8 | carried_lead));
    carried_lead = leads >> 56;
  }
  return (faults | carried_lead) == 0;
}

}  // namespace strcell::utf8

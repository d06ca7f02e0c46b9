#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../paged/large_string.hpp"
#include "hash_index.hpp"

namespace strcell::detail {

/// The hashes and positions of a few keys.
struct Found {
  static constexpr std::size_t capacity = 64;

  std::array<HashIndex::Probe, capacity> probes;
  std::array<std::uint32_t, capacity> positions;
};

template <class Known>
STRCELL_NOINLINE STRCELL_FLATTEN void find_few(const HashIndex& index, const Known& known,
                                               std::span<const Cell> keys, Found& found) noexcept {
  const large_string::Hash hash_of;
  auto& [probes, positions] = found;
  // The keys that may be there, and the cell that each is likely to equal.
  std::array<std::uint8_t, Found::capacity> tagged;
  std::array<const Cell*, Found::capacity> likely;
  std::size_t count = 0;
  if (index.capacity() < 4096) {
    for (; count < keys.size(); ++count) {
      probes[count].hash = hash_of(keys[count]);
      tagged[count] = static_cast<std::uint8_t>(count);
      likely[count] = nullptr;
    }
  } else {
    for (std::size_t i = 0; i < keys.size(); ++i)
      prefetch(index.home_of(probes[i] = index.probe_for(hash_of(keys[i]))));
    for (std::size_t i = 0; i < keys.size(); ++i) {
      positions[i] = index.likely(probes[i]);
      tagged[count] = static_cast<std::uint8_t>(i);
      count += positions[i] != HashIndex::absent ? 1 : 0;
    }
    for (std::size_t at = 0; at < count; ++at) prefetch_cell(*(likely[at] = &known[positions[tagged[at]]]));
    for (std::size_t at = 0; at < count; ++at) {
      if (!keys[tagged[at]].is_inline()) prefetch_content(*likely[at]);
    }
  }
  for (std::size_t at = 0; at < count; ++at) {
    const std::size_t i = tagged[at];
    if (likely[at] != nullptr && *likely[at] == keys[i]) continue;
    positions[i] =
        index.find(probes[i].hash, [&](std::uint32_t position) { return known[position] == keys[i]; });
  }
}

/// Looks for many keys at once, so that their cache misses overlap. `known[position]` is the key at a
/// position of the index. It calls `visit(i, hash, position)` for each, with `absent` for one that is not
/// there. If `visit` adds keys, it may still be told so of those.
template <class Known, class Visit>
void find_each(const HashIndex& index, const Known& known, std::span<const Cell> keys, const Visit& visit) {
  Found found;
  for (std::size_t start = 0; start < keys.size(); start += Found::capacity) {
    const std::span<const Cell> few = keys.subspan(start, std::min(Found::capacity, keys.size() - start));
    find_few(index, known, few, found);
    for (std::size_t i = 0; i < few.size(); ++i) visit(start + i, found.probes[i].hash, found.positions[i]);
  }
}

}  // namespace strcell::detail

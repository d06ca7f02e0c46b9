#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../paged/large_string.hpp"
#include "hash_index.hpp"

namespace strcell::detail {

/// Looks for many keys at once, so that their cache misses overlap. `known[position]` is the key at a position
/// of the index. It calls `visit(i, hash, position)` for each, with `absent` for one that is not there. If
/// `visit` adds keys, it may still be told so of those.
template <class Known, class Visit>
STRCELL_FLATTEN void find_each(const HashIndex& index, const Known& known, std::span<const Cell> keys,
                               const Visit& visit) {
  const large_string::Hash hash_of;
  const auto find = [&](const Cell& key, std::uint64_t hash) {
    return index.find(hash, [&](std::uint32_t position) { return known[position] == key; });
  };
  if (index.capacity() < 4096) {
    for (std::size_t i = 0; i < keys.size(); ++i) {
      const std::uint64_t hash = hash_of(keys[i]);
      visit(i, hash, find(keys[i], hash));
    }
    return;
  }
  constexpr std::size_t batch_size = 64;
  std::array<HashIndex::Probe, batch_size> probes;
  std::array<std::uint32_t, batch_size> found;
  // The keys whose tag is there, and the cell that each is likely to equal.
  std::array<std::uint8_t, batch_size> tagged;
  std::array<const Cell*, batch_size> likely;
  for (std::size_t start = 0; start < keys.size(); start += batch_size) {
    const std::span<const Cell> batch = keys.subspan(start, std::min(batch_size, keys.size() - start));
    for (std::size_t i = 0; i < batch.size(); ++i) prefetch(index.home_of(probes[i] = index.probe_for(hash_of(batch[i]))));
    std::size_t count = 0;
    for (std::size_t i = 0; i < batch.size(); ++i) {
      found[i] = index.likely(probes[i]);
      tagged[count] = static_cast<std::uint8_t>(i);
      count += found[i] != HashIndex::absent ? 1 : 0;
    }
    for (std::size_t at = 0; at < count; ++at) prefetch_cell(*(likely[at] = &known[found[tagged[at]]]));
    for (std::size_t at = 0; at < count; ++at) {
      if (!batch[tagged[at]].is_inline()) prefetch_content(*likely[at]);
    }
    for (std::size_t at = 0; at < count; ++at) {
      const std::size_t i = tagged[at];
      if (*likely[at] != batch[i]) found[i] = find(batch[i], probes[i].hash);
    }
    for (std::size_t i = 0; i < batch.size(); ++i) visit(start + i, probes[i].hash, found[i]);
  }
}

}  // namespace strcell::detail

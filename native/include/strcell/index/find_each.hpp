// Looks for many keys at once, so that their cache misses overlap. A search reads a group, then a cell, then
// maybe its bytes. Each of these is a pass over a few keys, which asks for what the next pass will read.
// The passes are short, so that the processor has many of their requests in sight at once.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../paged/large_string.hpp"
#include "hash_index.hpp"

namespace strcell::detail {

inline constexpr std::size_t few_keys = 128;

/// The indices of some of a few keys.
class Shortlist {
 public:
  /// It takes no branch.
  void add(std::size_t index, bool is_wanted = true) noexcept {
    indices_[count_] = static_cast<std::uint16_t>(index);
    count_ += is_wanted ? 1 : 0;
  }

  std::span<const std::uint16_t> indices() const noexcept { return {indices_.data(), count_}; }

 private:
  std::array<std::uint16_t, few_keys> indices_;
  std::size_t count_ = 0;
};

/// For the few percent of searches that go past the likely position. `positions` has that, or `absent`.
template <class Known>
void find_far(const HashIndex::Prober& prober, const Known& known, std::span<const Cell> keys,
              std::span<const std::uint16_t> indices, const HashIndex::Probe* probes,
              std::uint32_t* positions) noexcept {
  for (const std::size_t i : indices) prefetch(prober.group_of(probes[i], 1));
  for (const std::size_t i : indices) {
    const std::uint32_t tried = positions[i];
    positions[i] = prober.find(probes[i], [&](std::uint32_t position) { return position != tried; });
    if (positions[i] != HashIndex::absent) prefetch_cell(known[positions[i]]);
  }
  for (const std::size_t i : indices) {
    if (positions[i] != HashIndex::absent) prefetch_content(known[positions[i]]);
  }
  for (const std::size_t i : indices) {
    if (positions[i] == HashIndex::absent || known[positions[i]] == keys[i]) continue;
    positions[i] = prober.find(probes[i], [&](std::uint32_t position) { return known[position] == keys[i]; });
  }
}

/// Writes a probe and a position for each of at most `few_keys`. `known[position]` is the key at a position
/// of the index. If that has no segments, a probe has only its hash.
template <class Known>
STRCELL_NOINLINE STRCELL_FLATTEN void find_few(const HashIndex& index, const Known& known,
                                               std::span<const Cell> keys, HashIndex::Probe* probes,
                                               std::uint32_t* positions) noexcept {
  const large_string::Hash hash_of;
  if (!index.has_segments()) {
    for (std::size_t i = 0; i < keys.size(); ++i) {
      probes[i] = {nullptr, hash_of(keys[i])};
      positions[i] = index.find(probes[i].hash, [&](std::uint32_t at) { return known[at] == keys[i]; });
    }
    return;
  }
  const HashIndex::Prober prober(index);
  std::array<const IndexSegment::Group*, few_keys> groups;
  for (std::size_t i = 0; i < keys.size(); ++i) probes[i].hash = hash_of(keys[i]);
  for (std::size_t i = 0; i < keys.size(); ++i)
    prefetch(groups[i] = prober.group_of(probes[i] = prober.probe_for(probes[i].hash)));

  Shortlist far;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    positions[i] = groups[i]->likely(probes[i].hash);
    // As one test, which is seldom true. A compiler would branch on `== absent`, which often is.
    const auto is_absent = static_cast<std::uint32_t>((std::uint64_t{positions[i]} + 1) >> 32);
    if ((is_absent & groups[i]->passed_by(probes[i].hash)) != 0) [[unlikely]] {
      far.add(i);
    }
  }
  Shortlist tagged;
  for (std::size_t i = 0; i < keys.size(); ++i) tagged.add(i, positions[i] != HashIndex::absent);

  constexpr std::size_t lead = 16;
  const std::span<const std::uint16_t> indices = tagged.indices();
  std::array<const Cell*, few_keys> likely;
  for (std::size_t at = 0; at < indices.size(); ++at)
    prefetch_cell(*(likely[at] = &known[positions[indices[at]]]));
  for (std::size_t at = 0; at < std::min(lead, indices.size()); ++at) prefetch_content(*likely[at]);
  for (std::size_t at = 0; at < indices.size(); ++at) {
    if (at + lead < indices.size()) prefetch_content(*likely[at + lead]);
    if (*likely[at] != keys[indices[at]]) far.add(indices[at]);
  }
  find_far(prober, known, keys, far.indices(), probes, positions);
}

/// Calls `visit(i, hash, position)` for each key, with `absent` for one that is not there. If `visit` adds
/// keys, it may still be told so of those.
template <class Known, class Visit>
void find_each(const HashIndex& index, const Known& known, std::span<const Cell> keys, const Visit& visit) {
  std::array<HashIndex::Probe, few_keys> probes;
  std::array<std::uint32_t, few_keys> positions;
  for (std::size_t start = 0; start < keys.size(); start += few_keys) {
    const std::span<const Cell> few = keys.subspan(start, std::min(few_keys, keys.size() - start));
    find_few(index, known, few, probes.data(), positions.data());
    for (std::size_t i = 0; i < few.size(); ++i) visit(start + i, probes[i].hash, positions[i]);
  }
}

}  // namespace strcell::detail

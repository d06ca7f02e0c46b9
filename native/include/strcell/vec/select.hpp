// New arrays from the entries of an old one. They copy the strings that they take, and so pin nothing of it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/parallel.hpp"
#include "../paged/paged_strings.hpp"
#include "dedupe.hpp"
#include "sort.hpp"

namespace strcell {

/// The entries at `indices`, which may repeat.
inline PagedStrings take(const PagedStrings& strings, std::span<const std::uint32_t> indices,
                         detail::Workers workers) {
  PagedStrings taken;
  taken.append(
      indices.size(),
      [&](std::size_t i) {
        if (i + 24 < indices.size() && indices[i + 24] < strings.size())
          detail::prefetch_cell(strings[indices[i + 24]]);
        return strings.at(indices[i]);
      },
      workers);
  return taken;
}

inline PagedStrings slice(const PagedStrings& strings, std::size_t start, std::size_t end,
                          detail::Workers workers) {
  if (start > end || end > strings.size())
    throw Error(ErrorCode::out_of_range, "the range is outside the vector");
  PagedStrings part;
  part.append(
      end - start, [&](std::size_t i) { return strings[start + i]; }, workers);
  return part;
}

/// The entries for which `is_wanted(index)` holds. If that is all of them, it shares their pages.
template <class IsWanted>
PagedStrings filtered(const PagedStrings& strings, const IsWanted& is_wanted, detail::Workers workers) {
  Buffer<std::uint32_t> indices(strings.size());
  std::size_t count = 0;
  for (std::uint32_t index = 0; index < strings.size(); ++index) {
    indices[count] = index;
    count += is_wanted(index) ? 1 : 0;
  }
  return count == strings.size() ? strings : take(strings, {indices.data(), count}, workers);
}

inline PagedStrings without_nulls(const PagedStrings& strings, detail::Workers workers) {
  if (strings.nulls() == 0) return strings;
  return filtered(
      strings, [&](std::size_t index) { return !strings[index].is_null(); }, workers);
}

/// The first occurrence of each string, in order.
inline PagedStrings deduped(const PagedStrings& strings, detail::Workers workers) {
  const Buffer<bool> repeats = find_repeats(strings, workers, detail::large_string::Hash());
  return filtered(
      strings, [&](std::size_t index) { return !repeats[index]; }, workers);
}

/// In byte order, with nulls last.
inline PagedStrings sorted(const PagedStrings& strings, detail::Workers workers) {
  const Buffer<std::uint32_t> order = argsort(strings, workers);
  return take(strings, {order.data(), order.size()}, workers);
}

}  // namespace strcell

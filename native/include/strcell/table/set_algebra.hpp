// Operations on two sets. Results are in the order that JS's Set gives them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "key_set.hpp"

namespace strcell {

/// How many of `keys` the set has.
inline std::size_t count_present(const KeySet& set, std::span<const Cell> keys) {
  std::size_t count = 0;
  set.find_all(keys,
               [&](std::size_t, std::uint32_t position) { count += position != KeySet::absent ? 1 : 0; });
  return count;
}

namespace detail {

inline void append_filtered(StringVec& to, const KeySet& from, const KeySet& filter, bool keep_present) {
  filter.find_all(from.cells(), [&](std::size_t index, std::uint32_t position) {
    if ((position != KeySet::absent) == keep_present) to.push_cell(from.cells()[index]);
  });
}

inline KeySet set_of_distinct(StringVec keys) {
  keys.shrink_to_fit();
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): each caller passes distinct keys.
  return *KeySet::from_distinct(std::move(keys));
}

}  // namespace detail

/// In the order of the smaller set.
inline KeySet intersection(const KeySet& a, const KeySet& b) {
  StringVec keys;
  a.size() <= b.size() ? detail::append_filtered(keys, a, b, true)
                       : detail::append_filtered(keys, b, a, true);
  return detail::set_of_distinct(std::move(keys));
}

inline KeySet difference(const KeySet& a, const KeySet& b) {
  StringVec keys;
  detail::append_filtered(keys, a, b, false);
  return detail::set_of_distinct(std::move(keys));
}

inline KeySet symmetric_difference(const KeySet& a, const KeySet& b) {
  StringVec keys;
  detail::append_filtered(keys, a, b, false);
  detail::append_filtered(keys, b, a, false);
  return detail::set_of_distinct(std::move(keys));
}

}  // namespace strcell

// Operations on two sets. Results are in the order that JS's Set gives them.
//
// A set is anything with `size`, `for_each_run` and `test_each` as `KeySet` has them.
#pragma once

#include <cstddef>
#include <span>

#include "key_set.hpp"

namespace strcell {

/// Calls `visit(key, index, is_present)` for each of `keys`, which needs only `for_each_run`.
template <class Set, class Keys, class Visit>
void test_all(const Set& set, const Keys& keys, const Visit& visit) {
  keys.for_each_run([&](std::span<const Cell> run, std::size_t first) {
    set.test_each(run,
                  [&](std::size_t index, bool is_present) { visit(run[index], first + index, is_present); });
  });
}

/// How many keys the two have in common. It walks the smaller.
template <class Set>
std::size_t count_shared(const Set& a, const Set& b) {
  if (a.size() < b.size()) return count_shared(b, a);
  std::size_t count = 0;
  test_all(a, b, [&](const Cell&, std::size_t, bool is_present) { count += is_present ? 1 : 0; });
  return count;
}

namespace detail {

template <class Set>
void append_filtered(PagedStrings& to, const Set& from, const Set& filter, bool keep_present) {
  test_all(filter, from, [&](const Cell& key, std::size_t, bool is_present) {
    if (is_present == keep_present) to.push_cell(key);
  });
}

inline KeySet set_of_distinct(PagedStrings keys, Workers workers) {
  std::optional<KeySet> set = KeySet::from_distinct(std::move(keys), workers);
  // Only a file with a false structure can do this.
  if (!set) throw Error(ErrorCode::bad_snapshot, "the set holds a key twice");
  return *std::move(set);
}

}  // namespace detail

/// In the order of the smaller set.
template <class Set>
KeySet intersection(const Set& a, const Set& b) {
  PagedStrings keys;
  a.size() <= b.size() ? detail::append_filtered(keys, a, b, true)
                       : detail::append_filtered(keys, b, a, true);
  return detail::set_of_distinct(keys, detail::threads_for(keys.size()));
}

template <class Set>
KeySet difference(const Set& a, const Set& b) {
  PagedStrings keys;
  detail::append_filtered(keys, a, b, false);
  return detail::set_of_distinct(keys, detail::threads_for(keys.size()));
}

template <class Set>
KeySet symmetric_difference(const Set& a, const Set& b) {
  PagedStrings keys;
  detail::append_filtered(keys, a, b, false);
  detail::append_filtered(keys, b, a, false);
  return detail::set_of_distinct(keys, detail::threads_for(keys.size()));
}

}  // namespace strcell

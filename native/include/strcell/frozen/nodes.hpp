// The search tree. A node is 16 numbers of 8 bytes: how many bytes to skip, then a slice for each child but
// the first.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "format.hpp"

namespace strcell::frozen {

/// The 8 bytes of `key` from `skip` on, zero-padded, as a number that orders as they do.
inline std::uint64_t slice_of(std::string_view key, std::uint64_t skip) noexcept {
  if (skip >= key.size()) return 0;
  const std::size_t left = key.size() - static_cast<std::size_t>(skip);
  if (key.size() < 8) return detail::reverse_bytes(detail::load_partial_le(key.data() + skip, left));
  const std::size_t missing = 8 - std::min<std::size_t>(left, 8);
  return detail::load_be<std::uint64_t>(key.data() + skip - missing) << 8 * missing;
}

using Node = std::array<char, node_size>;

/// The node of `level` whose first block is `first`. `head_of(block)` gives views that stay valid.
template <class HeadOf>
Node node_of(const Layout& layout, std::size_t level, std::size_t first, const HeadOf& head_of) {
  // Whatever is sought here lies between this node's first head and the next node's, and so has their common
  // prefix. At either edge of the tree it may be anything.
  const std::size_t span = Layout::span_of(level);
  const std::size_t next = first + span * node_children;
  const bool is_edge = first == 0 || next >= layout.block_count;
  const std::uint64_t skip = is_edge ? 0 : detail::common_prefix(head_of(first), head_of(next));
  Node node;
  detail::store_le(node.data(), skip);
  for (std::size_t child = 1; child < node_children; ++child) {
    const std::size_t block = first + child * span;
    detail::store_le(node.data() + 8 * child,
                     block < layout.block_count ? slice_of(head_of(block), skip) : ~std::uint64_t{0});
  }
  return node;
}

/// The first and the last child that `key` may belong to. They differ only if slices tie.
struct Children {
  std::size_t first;
  std::size_t last;
};

inline Children children_for(const char* node, std::string_view key) noexcept {
  const auto slice = [node](std::size_t child) { return detail::load_le<std::uint64_t>(node + 8 * child); };
  const std::uint64_t sought = slice_of(key, slice(0));
  // Two rounds of three comparisons that do not wait for each other, and no branch to mispredict.
  const auto passed = [&](std::size_t from, std::size_t step) -> std::size_t {
    return step * ((slice(from + step) <= sought) + (slice(from + 2 * step) <= sought) +
                   (slice(from + 3 * step) <= sought));
  };
  std::size_t last = passed(0, 4);
  last += passed(last, 1);
  std::size_t first = last;
  while (slice(first) == sought && first > 0) --first;
  return {first, last};
}

}  // namespace strcell::frozen

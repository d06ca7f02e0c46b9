// Cuts the order of all strings into *ranges* that hold about equally many of the given ones.
//
// The *splitters* are evenly spaced in a sorted random sample. They are kept as a tree of sort keys, which
// goes deeper only where several have the same key, and then skips all that those share. So a long common
// prefix is compared once. A string that is several of the splitters has a range to itself, and so has null.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../base/buffer.hpp"
#include "../cell/hash.hpp"
#include "../paged/cell_runs.hpp"
#include "range_sort.hpp"

namespace strcell::detail {

/// It reads the sampled strings where they are, so they must outlive it.
class Splitters {
 public:
  template <class Cells>
  Splitters(const Cells& cells, std::size_t count, Stop stop) {
    // The sample is secret, so no input can be made to mislead it.
    const Hasher random = Hasher::for_process().derived(cells.size());
    Buffer<Cell> sample;
    for (std::uint64_t i = 0; i < (count + 1) * samples_per_range; ++i) {
      const Cell& cell = cells[static_cast<std::size_t>((random(i) >> 32) * cells.size() >> 32)];
      if (!cell.is_null()) sample.push_back(cell);
    }
    RangeSorter sorter(sample.size());
    const std::span<const SortItem> sorted = sorter.sort({sample.data(), sample.size()}, stop);
    for (std::size_t i = samples_per_range; i < sorted.size(); i += samples_per_range)
      splitters_.push_back(sample[sorted[i].index]);
    is_uniform_ = Buffer<bool>(splitters_.size() + 2, false);
    is_uniform_[null_range()] = true;
    nodes_.push_back({0, static_cast<std::uint16_t>(splitters_.size())});
    for (std::size_t node = 0; node < nodes_.size(); ++node) build(node);
  }

  std::size_t ranges() const noexcept { return is_uniform_.size(); }
  /// Whether the range can hold only equal strings.
  bool is_uniform(std::size_t range) const noexcept { return is_uniform_[range]; }

  /// Writes the range of each of a page of cells. They all go down the tree a level at a time, with no branch
  /// on the way that they take.
  STRCELL_FLATTEN void classify(std::span<const Cell> cells, std::uint16_t* ranges) const noexcept {
    std::array<std::uint16_t, cells_per_page> open;
    std::array<Search, cells_per_page + lanes> searches;
    std::size_t count = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      prefetch_content(cells[i]);
      ranges[i] = cells[i].is_null() ? null_range() : node_flag;
      open[count] = static_cast<std::uint16_t>(i);
      count += cells[i].is_null() ? 0 : 1;
    }
    while (count != 0) {
      for (std::size_t at = 0; at < count; ++at)
        searches[at] = search_in(nodes_[ranges[open[at]] - node_flag], cells[open[at]]);
      std::fill_n(&searches[count], lanes, Search{});
      for (std::size_t first = 0; first < count; first += lanes) finish(&searches[first]);
      std::size_t left = 0;
      for (std::size_t at = 0; at < count; ++at) {
        const Search& done = searches[at];
        const std::uint16_t outcome = outcomes_[2 * done.place + (keys_[done.place] == done.key ? 1 : 0)];
        ranges[open[left] = open[at]] = outcome;
        left += outcome >= node_flag ? 1 : 0;
      }
      count = left;
    }
  }

 private:
  static constexpr std::size_t samples_per_range = 8;
  static constexpr std::size_t lanes = 8;
  /// An outcome is a range, or this and a node.
  static constexpr std::uint16_t node_flag = 0x8000;

  /// For the strings that agree with the splitters from `begin` to `end` in the bytes before `known`.
  struct Node {
    std::uint16_t begin;
    std::uint16_t end;
    std::uint32_t known = 0;
    /// Those splitters agree up to here, where their keys are taken.
    std::uint32_t depth = 0;
    const char* prefix = nullptr;
    /// Its distinct keys, and one more above them all, start here. Each has two outcomes: for the keys
    /// between it and the one before, and for itself.
    std::uint32_t first_key = 0;
    std::uint32_t key_count = 0;
  };

  std::uint16_t null_range() const noexcept { return static_cast<std::uint16_t>(splitters_.size() + 1); }

  void build(std::size_t number) {
    Node node = nodes_[number];
    node.depth = node.known;
    if (node.end - node.begin > 1) {
      const std::string_view low = splitters_[node.begin].view().substr(node.known);
      const std::string_view high = splitters_[node.end - 1].view().substr(node.known);
      // Each keeps a byte past the depth, as `sort_key` requires.
      const std::size_t shared = std::min(common_prefix(low, high), std::max<std::size_t>(low.size(), 1) - 1);
      node.depth += static_cast<std::uint32_t>(shared);
      node.prefix = splitters_[node.begin].data();
    }
    node.first_key = static_cast<std::uint32_t>(keys_.size());
    for (std::uint16_t begin = node.begin, end = 0; begin < node.end; begin = end) {
      const std::uint64_t key = sort_key(splitters_[begin], node.depth);
      for (end = begin + 1; end < node.end && sort_key(splitters_[end], node.depth) == key;) ++end;
      auto outcome = static_cast<std::uint16_t>(begin + 1);
      if (end - begin > 1 && continues(key)) {
        outcome = static_cast<std::uint16_t>(node_flag | nodes_.size());
        nodes_.push_back({begin, end, static_cast<std::uint32_t>(node.depth + sort_key_bytes)});
      } else if (end - begin > 1) {
        is_uniform_[outcome] = true;
      }
      keys_.push_back(key);
      outcomes_.append(std::array{begin, outcome});
    }
    keys_.push_back(UINT64_MAX);
    outcomes_.append(std::array{node.end, node.end});
    node.key_count = static_cast<std::uint32_t>(keys_.size() - node.first_key);
    nodes_[number] = node;
  }

  /// For the first of `keys_` from `place` to `last` that is not below `key`.
  struct Search {
    std::uint64_t key;
    std::uint32_t place;
    std::uint32_t last;
  };

  /// A string that leaves the node's prefix is below or above all of its keys.
  static Search search_in(const Node& node, const Cell& cell) noexcept {
    const std::uint32_t last = node.first_key + node.key_count - 1;
    if (node.depth != node.known) {
      const std::size_t end = std::min<std::size_t>(node.depth, cell.size());
      // Whole words are compared faster, even if they start among the bytes that are known to agree.
      const std::size_t start = end < 8 ? node.known : std::min<std::size_t>(node.known, end - 8);
      const char* own = cell.data();
      const std::size_t shared = start + common_prefix(own + start, node.prefix + start, end - start);
      if (shared != end || cell.size() <= node.depth) [[unlikely]] {
        const bool is_below = shared == end || byte(own[shared]) < byte(node.prefix[shared]);
        // No key of a node that has a prefix is 0, since its splitters go on past that.
        return {is_below ? 0 : UINT64_MAX, node.first_key, last};
      }
    }
    return {sort_key(cell, node.depth), node.first_key, last};
  }

  /// So many binary searches run side by side.
  void finish(Search* searches) const noexcept {
    std::array<std::uint32_t, lanes> places;
    std::uint32_t widest = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      places[lane] = searches[lane].place;
      widest |= searches[lane].last - places[lane];
    }
    const std::uint64_t* const all = keys_.data();
    for (std::uint32_t step = std::bit_floor(widest); step != 0; step /= 2) {
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const std::uint32_t probe = std::min(places[lane] + step - 1, searches[lane].last);
        places[lane] += step & -static_cast<std::uint32_t>(all[probe] < searches[lane].key);
      }
    }
    for (std::size_t lane = 0; lane < lanes; ++lane) searches[lane].place = places[lane];
  }

  Buffer<Cell> splitters_;
  Buffer<bool> is_uniform_;
  Buffer<Node> nodes_;
  Buffer<std::uint64_t> keys_;
  Buffer<std::uint16_t> outcomes_;
};

}  // namespace strcell::detail

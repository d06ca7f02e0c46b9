// The first pass of a sort: which range each string is in, and how much each *group* of pages gives to each
// range. It changes nothing, and after it the size of all that the sort needs is known.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../paged/large_string.hpp"
#include "splitters.hpp"

namespace strcell::detail {

/// The bytes of a cell that move with it: none if it is inline or large.
inline std::size_t packed_bytes(const Cell& cell) noexcept { return cell.is_static() ? cell.size() : 0; }

struct Census {
  /// So many strings, with their cells and their keys, fit in a core's own cache.
  static constexpr std::size_t strings_per_range = 4096;
  static constexpr std::size_t max_ranges = 2048;

  struct Share {
    std::uint32_t cells = 0;
    /// Meaningless for a group of 4 GiB.
    std::uint32_t bytes = 0;
  };

  /// `ends` has the page after each group's last.
  template <class Cells>
  Census(const Cells& cells, Buffer<std::size_t> ends, Workers workers)
      : group_ends(std::move(ends)), range_of(cells.size()) {
    const Splitters splitters(cells, std::min(cells.size() / strings_per_range, max_ranges - 2),
                              workers.stop);
    ranges = splitters.ranges();
    shares.resize_exactly(groups() * ranges);
    for_each_task(workers, groups(), [&](std::size_t group, unsigned) {
      const std::span<Share> own = shares_of(group);
      std::fill(own.begin(), own.end(), Share());
      for (std::size_t page = first_page(group); page < group_ends[group]; ++page) {
        workers.stop.throw_if_asked();
        const std::span<const Cell> run = page_of(cells, page);
        std::uint16_t* found = &range_of[page * cells_per_page];
        splitters.classify(run, found);
        for (std::size_t i = 0; i < run.size(); ++i) {
          ++own[found[i]].cells;
          own[found[i]].bytes += static_cast<std::uint32_t>(packed_bytes(run[i]));
        }
      }
    });
    starts = Buffer<std::uint32_t>(ranges + 1, 0);
    for (std::size_t group = 0; group < groups(); ++group) {
      for (std::size_t range = 0; range < ranges; ++range) starts[range + 1] += shares_of(group)[range].cells;
    }
    for (std::size_t range = 0; range < ranges; ++range) {
      starts[range + 1] += starts[range];
      is_uniform.push_back(splitters.is_uniform(range));
    }
  }

  std::size_t groups() const noexcept { return group_ends.size(); }
  std::size_t first_page(std::size_t group) const noexcept { return group == 0 ? 0 : group_ends[group - 1]; }
  std::span<Share> shares_of(std::size_t group) noexcept { return {&shares[group * ranges], ranges}; }
  std::size_t size_of(std::size_t range) const noexcept { return starts[range + 1] - starts[range]; }

  std::size_t ranges = 0;
  Buffer<std::size_t> group_ends;
  Buffer<std::uint16_t> range_of;
  Buffer<Share> shares;
  /// The rank of each range's first string, and last the number of all.
  Buffer<std::uint32_t> starts;
  Buffer<bool> is_uniform;
};

}  // namespace strcell::detail

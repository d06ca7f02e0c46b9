// Counts how often each position of a set is met, on many threads.
//
// The runs of a batch are shared among a few *lanes*. Each lane has a byte of its own for every position, so
// threads never write to one cache line, and far more counts fit in the cache than doubles would.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <unordered_map>
#include <utility>

#include "../base/buffer.hpp"
#include "../paged/paged_array.hpp"
#include "set_builder.hpp"

namespace strcell {

/// After an exception it can only be destroyed.
class Tally {
 public:
  std::size_t memory_usage() const noexcept {
    std::size_t sum = carried_.memory_usage();
    for (const Lane& lane : lanes_) sum += lane.counts.memory_usage();
    return sum;
  }

  /// For a batch that has made a set of `size` keys.
  void add(std::size_t size, std::span<const SetBuilder::Run> runs, detail::Workers workers) {
    size_ = size;
    const std::size_t lanes = std::min({lanes_.size(), std::size_t{workers.threads}, runs.size()});
    detail::for_each_task(workers, lanes, [&](std::size_t number, unsigned) {
      Lane& lane = lanes_[number];
      const std::size_t more = size - lane.counts.size();
      std::fill_n(lane.counts.extend(more), more, 0);
      std::uint8_t* const counts = lane.counts.data();
      for (std::size_t run = number; run < runs.size(); run += lanes) {
        for (const std::uint32_t position : runs[run].positions) {
          if (++counts[position] == 0) lane.wrapped.push_back(position);
        }
      }
    });
    for (Lane& lane : lanes_) {
      for (const std::uint32_t position : lane.wrapped) {
        carried_.grow_to(std::size_t{position} + 1, 0);
        carried_.own(position) += 256;
      }
      lane.wrapped.clear();
    }
  }

  /// Leaves it empty.
  PagedArray<double> release(detail::Workers workers) {
    const Tally spent = std::exchange(*this, {});
    const auto fill = [&](std::size_t first, std::span<double> to) {
      for (std::size_t i = 0; i < to.size(); ++i)
        to[i] = first + i < spent.carried_.size() ? spent.carried_[first + i] : 0;
      for (const Lane& lane : spent.lanes_) {
        for (std::size_t i = first; i < std::min(lane.counts.size(), first + to.size()); ++i)
          to[i - first] += lane.counts[i];
      }
    };
    return {spent.size_, fill, workers};
  }

 private:
  struct alignas(64) Lane {
    Buffer<std::uint8_t> counts;
    /// The positions whose byte has come round to 0 in this batch.
    Buffer<std::uint32_t> wrapped;
  };

  /// Together they take no more than the doubles that they become.
  std::array<Lane, 8> lanes_;
  PagedArray<double> carried_;
  std::size_t size_ = 0;
};

}  // namespace strcell

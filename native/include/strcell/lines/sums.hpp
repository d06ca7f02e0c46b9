// Adds up decimals as a person would, so that 0.1 and 0.2 make 0.3.
//
// What each addition rounds away is kept beside its sum, and added at the end (Neumaier's method). The result
// is then rounded to as many places as the addends had, which undoes their own conversion to binary.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>

#include "../table/counts.hpp"
#include "sink.hpp"

namespace strcell {

class Sums {
 public:
  std::size_t memory_usage() const noexcept { return lost_.memory_usage(); }

  /// `sums` has a place for each key of the batch.
  void add(PagedArray<double>& sums, std::span<const SetBuilder::Run> runs,
           std::span<const LineEntries* const> batch, detail::Workers workers) {
    for (const LineEntries* run : batch) places_ = std::max(places_, run->places);
    lost_.grow_to(sums.size(), 0);
    update_numbers(sums, runs, workers, [&](double& sum, std::size_t run, std::size_t i) {
      const double addend = batch[run]->numbers[i];
      const double next = sum + addend;
      const double taken = next - sum;
      const double lost = (sum - (next - taken)) + (addend - taken);
      // Whole numbers lose nothing, and so are spared a second miss of the cache.
      if (lost != 0) lost_.own(runs[run].positions[i]) += lost;
      sum = next;
    });
  }

  void finish(PagedArray<double>& sums) const noexcept {
    const auto places = static_cast<std::uint64_t>(places_);
    const double scale = places < detail::powers_of_ten.size() ? detail::powers_of_ten[places] : HUGE_VAL;
    for (std::size_t i = 0; i < lost_.size(); ++i) {
      double& sum = sums.own(i);
      if (std::isfinite(sum)) sum += lost_[i];
      // Above that, the last place is within the error of a double. Adding 0 turns -0 into 0.
      if (std::abs(sum) * scale < 0x1p49) sum = std::round(sum * scale) / scale + 0.0;
    }
  }

 private:
  PagedArray<double> lost_;
  std::int64_t places_ = 0;
};

}  // namespace strcell

#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace strcell::detail {

/// Counts distinct hashes to within about 2%, by Flajolet's HyperLogLog. Threads may add at once: a write
/// that is lost in a race only blurs the count.
class DistinctEstimate {
 public:
  void add(std::uint64_t hash) noexcept {
    std::atomic<std::uint8_t>& longest = longest_[hash % size];
    const auto zeros = static_cast<std::uint8_t>(std::countl_zero(hash | size) + 1);
    if (zeros > longest.load(std::memory_order_relaxed)) longest.store(zeros, std::memory_order_relaxed);
  }

  double count() const noexcept {
    double sum = 0;
    double unused = 0;
    for (const std::atomic<std::uint8_t>& longest : longest_) {
      const std::uint8_t zeros = longest.load(std::memory_order_relaxed);
      sum += static_cast<double>(std::int64_t{1} << (62 - zeros));
      unused += zeros == 0 ? 1 : 0;
    }
    const double count = 0.7211 * size * size / std::ldexp(sum, -62);
    // While many registers are unused, their number tells more.
    return count < 2.5 * size && unused != 0 ? size * std::log(size / unused) : count;
  }

 private:
  static constexpr std::size_t size = 4096;

  /// For each class of hash, one more than the most leading zeros that any had.
  std::array<std::atomic<std::uint8_t>, size> longest_{};
};

}  // namespace strcell::detail

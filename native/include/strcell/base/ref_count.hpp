#pragma once

#include <atomic>
#include <cstdint>

namespace strcell::detail {

/// An atomic count of owners that cannot overflow: past 2^31 it is pinned, and its object is never freed.
class RefCount {
 public:
  static constexpr std::uint32_t saturated = 0x80000000;

  explicit RefCount(std::uint32_t owners = 1) noexcept : count_(owners) {}

  /// Acquires, so that the reads of an owner that has just left happen before the caller's writes.
  bool is_unique() const noexcept { return count_.load(std::memory_order_acquire) == 1; }

  void retain() noexcept { pin_if_saturated(count_.fetch_add(1, std::memory_order_relaxed)); }

  /// True if the caller was the last owner.
  bool release() noexcept {
    if (is_unique()) return true;
    const std::uint32_t before = count_.fetch_sub(1, std::memory_order_acq_rel);
    pin_if_saturated(before);
    return before == 1;
  }

 private:
  /// Halfway between `saturated` and wrapping, out of reach of threads that race with the store.
  static constexpr std::uint32_t pinned = 0xC0000000;

  void pin_if_saturated(std::uint32_t count) noexcept {
    if (count >= saturated) [[unlikely]] {
      count_.store(pinned, std::memory_order_relaxed);
    }
  }

  std::atomic<std::uint32_t> count_;
};

static_assert(sizeof(RefCount) == 4);
static_assert(alignof(RefCount) == 4);

}  // namespace strcell::detail

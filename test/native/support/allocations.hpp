// Watches the core's allocations, and fails them on request.
#pragma once

#include <cstddef>
#include <cstdint>

namespace strcell::test {

/// Sums the sizes given to allocate and to free, so it also shows a capacity that was recorded wrongly.
std::int64_t live_bytes() noexcept;

std::int64_t allocations_so_far() noexcept;
std::int64_t bytes_so_far() noexcept;

template <class Call>
std::int64_t allocations_in(const Call& call) {
  const std::int64_t before = allocations_so_far();
  call();
  return allocations_so_far() - before;
}

/// While one lives, every allocation after the first `allowed` fails.
class AllocationLimit {
 public:
  explicit AllocationLimit(std::int64_t allowed) noexcept;
  AllocationLimit(const AllocationLimit&) = delete;
  AllocationLimit& operator=(const AllocationLimit&) = delete;
  ~AllocationLimit();
};

}  // namespace strcell::test

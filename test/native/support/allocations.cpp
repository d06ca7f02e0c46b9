#include "allocations.hpp"

#include <atomic>
#include <strcell/base/memory.hpp>

namespace strcell {
namespace {

std::atomic<std::int64_t> live{0};
std::atomic<std::int64_t> requests{0};
std::atomic<std::int64_t> requested_bytes{0};
std::atomic<std::int64_t> last_allowed{INT64_MAX};

}  // namespace

bool detail::probe_allocation(std::size_t old_size, std::size_t new_size) noexcept {
  // Relaxed, or these counters would order the threads and hide races from the thread sanitizer.
  constexpr auto relaxed = std::memory_order_relaxed;
  if (new_size != 0 && requests.fetch_add(1, relaxed) >= last_allowed.load(relaxed)) return false;
  live.fetch_add(static_cast<std::int64_t>(new_size) - static_cast<std::int64_t>(old_size), relaxed);
  requested_bytes.fetch_add(static_cast<std::int64_t>(new_size), relaxed);
  return true;
}

void detail::probe_overruled(std::size_t size) noexcept {
  live.fetch_add(static_cast<std::int64_t>(size), std::memory_order_relaxed);
}

std::int64_t test::live_bytes() noexcept { return live; }
std::int64_t test::allocations_so_far() noexcept { return requests; }
std::int64_t test::bytes_so_far() noexcept { return requested_bytes; }

test::AllocationLimit::AllocationLimit(std::int64_t allowed) noexcept { last_allowed = requests + allowed; }
test::AllocationLimit::~AllocationLimit() { last_allowed = INT64_MAX; }

}  // namespace strcell

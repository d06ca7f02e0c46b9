// What base/system.hpp asks of Linux, macOS and the other POSIX systems.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>

#include "headroom.hpp"

namespace strcell::detail::system {

inline void* map(std::size_t size, [[maybe_unused]] bool starts_huge) noexcept {
  // With this much slack exactly one start is aligned, and it is the nearest to the mapping's neighbour,
  // whether the system hands out addresses upwards or downwards. More would leave holes, which 32 bits cannot
  // afford.
  const std::size_t slack = huge_page - page_size();
  if (size > SIZE_MAX - slack) return nullptr;
  const Headroom headroom(size + slack);
  void* mapped = headroom.is_within_limits() ? map_near(nullptr, size + slack) : nullptr;
  if (mapped == nullptr) return nullptr;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % huge_page;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead != 0) munmap(mapped, lead);
  if (lead != slack) munmap(start + size, slack - lead);
  // Without a hint, a system that goes on from its last mapping, as QEMU does, would leave a hole behind.
  if (!headroom.passes_trial(0, start + size)) {
    munmap(start, size);
    return nullptr;
  }
#ifdef __linux__
  madvise(start, size, MADV_HUGEPAGE);
  if (!starts_huge) madvise(start, 2 * huge_page, MADV_NOHUGEPAGE);
#endif
  return start;
}

inline void unmap(void* start, std::size_t size) noexcept { munmap(start, size); }

inline void discard(char* start, std::size_t size) noexcept {
#ifdef __linux__
  // Left to itself, the kernel would in time fill a part-used huge page up again.
  for (char* edge : {start, start + size}) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(edge) % huge_page;
    if (offset != 0) madvise(edge - offset, huge_page, MADV_NOHUGEPAGE);
  }
  madvise(start, size, MADV_DONTNEED);
#else
  // Elsewhere `madvise` leaves the pages in the process's resident size.
  mmap(start, size, PROT_READ | PROT_WRITE, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
#endif
}

inline void populate([[maybe_unused]] char* start, [[maybe_unused]] std::size_t size) noexcept {
#ifdef __linux__
  // MADV_POPULATE_WRITE, which older headers lack and kernels before 5.14 refuse.
  constexpr int populate_write = 23;
  madvise(start, size, populate_write);
#endif
}

inline std::size_t page_size() noexcept { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

inline bool limits_allow(std::size_t growth) noexcept { return Headroom(growth).is_within_limits(); }

}  // namespace strcell::detail::system

// What base/system.hpp asks of Linux, macOS and the other POSIX systems.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>
#include <initializer_list>

namespace strcell::detail::system {

inline void* map(std::size_t size, [[maybe_unused]] bool wants_huge_pages) noexcept {
  // Under a limit such as `ulimit -v`, this fails while `malloc` and the JS engine still have room to report
  // it.
  constexpr std::size_t spare = std::size_t{64} << 20;
  if (size > SIZE_MAX - spare) return nullptr;
  void* mapped = mmap(nullptr, size + spare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % huge_page;
  char* start = static_cast<char*>(mapped) + lead;
  if (lead != 0) munmap(mapped, lead);
  munmap(start + size, spare - lead);
#ifdef __linux__
  madvise(start, size, wants_huge_pages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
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

}  // namespace strcell::detail::system

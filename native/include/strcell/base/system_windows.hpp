// What base/system.hpp asks of Windows.
#pragma once

#include <cstddef>

// Declared here because <windows.h> would fill the includer's code with macros.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
#ifdef _WIN64
using StrcellSize = unsigned long long;
#else
using StrcellSize = unsigned long;
#endif
__declspec(dllimport) void* __stdcall VirtualAlloc(void*, StrcellSize, unsigned long, unsigned long);
__declspec(dllimport) int __stdcall VirtualFree(void*, StrcellSize, unsigned long);
__declspec(dllimport) int __stdcall VirtualUnlock(void*, StrcellSize);
}
// NOLINTEND(readability-identifier-naming)

namespace strcell::detail::system {

inline constexpr unsigned long commit_and_reserve = 0x3000;
inline constexpr unsigned long release = 0x8000;
inline constexpr unsigned long reset = 0x80000;
inline constexpr unsigned long read_and_write = 0x04;

inline void* map(std::size_t size, bool /*wants_huge_pages*/) noexcept {
  return VirtualAlloc(nullptr, size, commit_and_reserve, read_and_write);
}

inline void unmap(void* start, std::size_t /*size*/) noexcept { VirtualFree(start, 0, release); }

inline void discard(char* start, std::size_t size) noexcept {
  VirtualAlloc(start, size, reset, read_and_write);
  // On pages that are not locked, this takes them out of the working set.
  VirtualUnlock(start, size);
}

inline void populate(char* /*start*/, std::size_t /*size*/) noexcept {}

inline std::size_t page_size() noexcept { return 4096; }

inline bool limits_allow(std::size_t /*growth*/) noexcept { return true; }

}  // namespace strcell::detail::system

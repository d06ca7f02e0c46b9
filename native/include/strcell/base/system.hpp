// Memory straight from the operating system.
#pragma once

#include <cstddef>

namespace strcell::detail::system {

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// Whole pages, or null. Where there are huge pages it starts on one; they spare large tables most TLB
/// misses.
inline void* map(std::size_t size, bool wants_huge_pages) noexcept;
inline void unmap(void* start, std::size_t size) noexcept;
/// Gives whole pages back, and keeps their addresses usable. Their content is lost.
inline void discard(char* start, std::size_t size) noexcept;
/// Makes whole pages resident now, where the system can. It leaves their content alone.
inline void populate(char* start, std::size_t size) noexcept;
inline std::size_t page_size() noexcept;
/// Whether a limit such as `ulimit -v` leaves room for this much more, and some to spare.
inline bool limits_allow(std::size_t growth) noexcept;

}  // namespace strcell::detail::system

#ifdef _WIN32
#include "system_windows.hpp"
#else
#include "system_posix.hpp"
#endif

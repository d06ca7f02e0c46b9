// read_at_posix.cpp and read_at_windows.cpp implement it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace strcell::binding {

/// Reads from a regular file that Node has opened, on any thread. It is short at the end of the file and
/// after any failure, which Node meets and names when it goes on from there.
std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> to) noexcept;

}  // namespace strcell::binding

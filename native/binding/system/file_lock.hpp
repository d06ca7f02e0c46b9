// file_lock_posix.cpp and file_lock_windows.cpp implement it.
#pragma once

#include <optional>

namespace strcell::binding {

/// Gives whether it got the lock, without waiting, or nothing if the file cannot have one. The lock belongs
/// to this opening of the file, so it keeps other threads out too, and ends when that is closed.
std::optional<bool> try_lock_file(int descriptor) noexcept;

}  // namespace strcell::binding

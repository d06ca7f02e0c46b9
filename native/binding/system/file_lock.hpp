// file_lock_posix.cpp and file_lock_windows.cpp implement it.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

namespace strcell::binding {

/// A lock that keeps other threads out, as well as other processes, until its last copy is destroyed. It does
/// not wait for the descriptor to be closed, which Bun and Deno never do for a worker that was terminated.
struct FileLock {
  /// Empty if another has the lock, or if the file cannot have one.
  std::shared_ptr<void> held;
  bool is_supported = true;

  static std::size_t memory_usage() noexcept { return 0; }
};

/// It does not wait. Windows goes by the path, since not every runtime there gives a descriptor's handle.
FileLock try_lock_file(int descriptor, std::string_view path);

}  // namespace strcell::binding

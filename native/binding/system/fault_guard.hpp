// fault_guard_posix.cpp and fault_guard_windows.cpp implement this.
#pragma once

#include <cstddef>
#include <cstdint>

namespace strcell::binding {

enum class Access : std::uint8_t { read_only, writable };

/// Keeps the process alive when a page of a mapped file cannot be had, because the file was cut or its drive
/// has gone. The whole range then becomes private zeros, and the access that faulted goes on.
///
/// The range is one whole mapping, which must outlive the guard. On Windows, zeros that took the place of a
/// view are freed with `VirtualFree`.
class FaultGuard {
 public:
  /// Throws `std::system_error` or `std::bad_alloc`.
  FaultGuard(void* start, std::size_t size, Access access);
  FaultGuard(const FaultGuard&) = delete;
  FaultGuard& operator=(const FaultGuard&) = delete;
  ~FaultGuard();

  struct Watched;

 private:
  Watched* place_;
};

}  // namespace strcell::binding

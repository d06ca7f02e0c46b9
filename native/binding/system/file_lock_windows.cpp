#ifdef _WIN32

#include "file_lock.hpp"
#include "windows_file.hpp"

namespace strcell::binding {

std::optional<bool> try_lock_file(int descriptor) noexcept {
  // A lock keeps others from reading its range, so that is past the end of any file.
  OVERLAPPED place{};
  place.OffsetHigh = 0x7000'0000;
  constexpr DWORD flags = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;
  if (LockFileEx(handle_of(descriptor), flags, 0, 1, 0, &place) != 0) return true;
  if (GetLastError() == ERROR_LOCK_VIOLATION) return false;
  return std::nullopt;
}

}  // namespace strcell::binding

#endif

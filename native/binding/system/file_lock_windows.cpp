#ifdef _WIN32

#include "file_lock.hpp"
#include "windows_file.hpp"

namespace strcell::binding {
namespace {

/// A lock keeps others from reading its range, so that is past the end of any file.
OVERLAPPED locked_byte() noexcept {
  OVERLAPPED place{};
  place.OffsetHigh = 0x7000'0000;
  return place;
}

}  // namespace

FileLock try_lock_file(int /*descriptor*/, std::string_view path) {
  constexpr DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  HANDLE file = CreateFileW(wide_path(path).c_str(), GENERIC_WRITE, sharing, nullptr, OPEN_EXISTING,
                            FILE_ATTRIBUTE_NORMAL, nullptr);
  // The caller has just opened it, so its holder has renamed or removed it since.
  if (file == INVALID_HANDLE_VALUE) return {};
  std::shared_ptr<void> held(file, [](HANDLE own) {
    // Windows does not promise how soon it drops the locks of a handle that is closed.
    OVERLAPPED place = locked_byte();
    UnlockFileEx(own, 0, 1, 0, &place);
    CloseHandle(own);
  });
  OVERLAPPED place = locked_byte();
  if (LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY, 0, 1, 0, &place) != 0)
    return {std::move(held)};
  return {{}, GetLastError() == ERROR_LOCK_VIOLATION};
}

}  // namespace strcell::binding

#endif

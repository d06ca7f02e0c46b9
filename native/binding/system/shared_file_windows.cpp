#ifdef _WIN32

#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "shared_file.hpp"
#include "windows_file.hpp"

namespace strcell::binding {
namespace {

OVERLAPPED position(std::uint64_t at) noexcept {
  OVERLAPPED place{};
  place.Offset = static_cast<DWORD>(at);
  place.OffsetHigh = static_cast<DWORD>(at >> 32);
  return place;
}

void expect_done(BOOL result, const char* what) {
  if (result != 0) return;
  if (GetLastError() == ERROR_DISK_FULL || GetLastError() == ERROR_HANDLE_DISK_FULL) refuse_full_disk();
  throw_last_error(what);
}

/// A lock belongs to the handle that took it. It keeps others from reading its range, which is past the end.
class WindowsSharedFile final : public MappedSharedFile {
 public:
  explicit WindowsSharedFile(OwnedHandle file) noexcept : file_(std::move(file)) {}
  ~WindowsSharedFile() override {
    unmap();
    // Windows does not promise how soon it drops the locks of a handle that is closed.
    while (!locked_.empty()) unlock(locked_.back());
  }

  std::uint64_t size() override { return size_of_file(file_.get()); }

  std::size_t read(std::uint64_t at, std::span<char> out) override {
    OVERLAPPED start = position(at);
    DWORD count = 0;
    const BOOL result = ReadFile(file_.get(), out.data(), static_cast<DWORD>(out.size()), &count, &start);
    expect_done(result != 0 || GetLastError() == ERROR_HANDLE_EOF, "the file cannot be read");
    return count;
  }

  void write(std::uint64_t at, std::string_view bytes) override {
    OVERLAPPED start = position(at);
    DWORD count = 0;
    expect_done(WriteFile(file_.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &count, &start),
                "the file cannot be written");
  }

  void cut(std::uint64_t size) override {
    FILE_END_OF_FILE_INFO end{};
    end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
    expect_done(SetFileInformationByHandle(file_.get(), FileEndOfFileInfo, &end, sizeof end),
                "the file cannot be cut");
  }

  void reserve(std::uint64_t /*from*/, std::uint64_t to) override { extend_with_zeros(to); }
  void flush() override { expect_done(FlushFileBuffers(file_.get()), "the file cannot be flushed"); }
  std::span<char> map(std::uint64_t size) override { return map_from(file_.get(), size); }

  bool try_lock(std::uint64_t byte, bool is_shared) override {
    OVERLAPPED start = position(byte);
    const DWORD flags = LOCKFILE_FAIL_IMMEDIATELY | (is_shared ? 0 : LOCKFILE_EXCLUSIVE_LOCK);
    const std::lock_guard alone(locking_);
    locked_.reserve(locked_.size() + 1);
    if (LockFileEx(file_.get(), flags, 0, 1, 0, &start) != 0) {
      locked_.push_back(byte);
      return true;
    }
    expect_done(GetLastError() == ERROR_LOCK_VIOLATION, "the file cannot be locked");
    return false;
  }

  void unlock(std::uint64_t byte) noexcept override {
    OVERLAPPED start = position(byte);
    const std::lock_guard alone(locking_);
    UnlockFileEx(file_.get(), 0, 1, 0, &start);
    std::erase(locked_, byte);
  }

  /// Windows tells only by refusing a lock. This one is shared, so those who ask at once do not mislead each
  /// other.
  bool is_locked(std::uint64_t first_byte, std::uint64_t count) override {
    OVERLAPPED start = position(first_byte);
    if (LockFileEx(file_.get(), LOCKFILE_FAIL_IMMEDIATELY, 0, static_cast<DWORD>(count), 0, &start) == 0) {
      expect_done(GetLastError() == ERROR_LOCK_VIOLATION, "the file's locks cannot be read");
      return true;
    }
    UnlockFileEx(file_.get(), 0, static_cast<DWORD>(count), 0, &start);
    return false;
  }

 private:
  OwnedHandle file_;
  std::mutex locking_;
  std::vector<std::uint64_t> locked_;
};

}  // namespace

std::unique_ptr<shared::File> open_shared_file(const OpenFile& file, const SharedFileUse& use) {
  OwnedHandle own = reopened(file.path, Access::writable);
  // It fails for a local file.
  FILE_REMOTE_PROTOCOL_INFO protocol{};
  if (!use.is_private &&
      GetFileInformationByHandleEx(own.get(), FileRemoteProtocolInfo, &protocol, sizeof protocol) != 0)
    refuse_network_file();
  return std::make_unique<WindowsSharedFile>(std::move(own));
}

}  // namespace strcell::binding

#endif

#ifdef _WIN32

#include <cstdint>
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

  std::size_t read_start(std::span<char> out) override {
    OVERLAPPED start = position(0);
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

  void empty() override {
    expect_done(SetFilePointerEx(file_.get(), {}, nullptr, FILE_BEGIN) != 0 && SetEndOfFile(file_.get()) != 0,
                "the file cannot be emptied");
  }

  void reserve(std::uint64_t /*from*/, std::uint64_t to) override { extend_with_zeros(to); }
  void flush() override { expect_done(FlushFileBuffers(file_.get()), "the file cannot be flushed"); }
  std::span<char> map(std::uint64_t size) override { return map_from(file_.get(), size); }

  bool try_lock(std::uint64_t byte, bool is_shared) override {
    OVERLAPPED start = position(byte);
    const DWORD flags = LOCKFILE_FAIL_IMMEDIATELY | (is_shared ? 0 : LOCKFILE_EXCLUSIVE_LOCK);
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
    UnlockFileEx(file_.get(), 0, 1, 0, &start);
    std::erase(locked_, byte);
  }

 private:
  OwnedHandle file_;
  /// Only one thread of a session at a time takes or drops file locks.
  std::vector<std::uint64_t> locked_;
};

}  // namespace

std::unique_ptr<shared::File> open_shared_file(const OpenFile& file) {
  OwnedHandle own = reopened(file.path, Access::writable);
  // It fails for a local file.
  FILE_REMOTE_PROTOCOL_INFO protocol{};
  if (GetFileInformationByHandleEx(own.get(), FileRemoteProtocolInfo, &protocol, sizeof protocol) != 0)
    refuse_network_file();
  return std::make_unique<WindowsSharedFile>(std::move(own));
}

}  // namespace strcell::binding

#endif

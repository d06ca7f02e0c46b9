#ifndef _WIN32

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#else
#include <sys/mount.h>
#include <sys/param.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <system_error>

#include "shared_file.hpp"

namespace strcell::binding {
namespace {

static_assert(sizeof(off_t) == 8, "the locks are on bytes past 4 GiB: define _FILE_OFFSET_BITS=64");

#ifdef __linux__

/// `F_OFD_GETLK` and `F_OFD_SETLK`, from Linux 3.15 on. Older headers lack them.
enum class LockCommand : std::uint8_t { get = 36, set = 37 };

/// On 32-bit, releases of glibc differ in how they pass these on.
int control_lock(int file, LockCommand command, struct flock& lock) noexcept {
#ifdef SYS_fcntl64
  return static_cast<int>(syscall(SYS_fcntl64, file, static_cast<int>(command), &lock));
#else
  return static_cast<int>(syscall(SYS_fcntl, file, static_cast<int>(command), &lock));
#endif
}

bool is_in_memory(int file) noexcept {
  constexpr std::uint32_t tmpfs = 0x01021994;
  struct statfs system {};
  return fstatfs(file, &system) == 0 && static_cast<std::uint32_t>(system.f_type) == tmpfs;
}

bool is_remote(const struct statfs& system) noexcept {
  // NFS, three of SMB, Ceph, two of AFS, Coda, OCFS2, GFS2, Lustre and GPFS. FUSE may be either, and so may
  // 9P, which is what gVisor calls every local volume.
  constexpr std::array<std::uint32_t, 12> types{0x6969,     0x517B,     0xFF534D42, 0xFE534D42,
                                                0x00C36400, 0x5346414F, 0x6B414653, 0x73757245,
                                                0x7461636F, 0x01161970, 0x0BD00BD0, 0x47504653};
  return std::ranges::find(types, static_cast<std::uint32_t>(system.f_type)) != types.end();
}

/// Signals wait meanwhile. In many kernels tmpfs undoes the whole range at any signal, and a profiler sends
/// them faster than a range is done.
int allocate_range(int file, off_t from, off_t size) noexcept {
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  const int error = fallocate(file, 0, from, size) == 0 ? 0 : errno;
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  // A sandbox may lack the call altogether.
  errno = error == ENOSYS ? EOPNOTSUPP : error;
  return error == 0 ? 0 : -1;
}

/// Only in tmpfs: on a disk, one store would make a whole huge page dirty.
bool collapse(int file, std::span<char> part) noexcept {
  // MADV_COLLAPSE, which older headers lack and kernels before 6.1 refuse.
  constexpr int advice = 25;
  if (!is_in_memory(file)) return false;
  // A page that is in use just now says nothing of the others.
  return madvise(part.data(), part.size(), advice) == 0 || errno == EAGAIN;
}

#else

/// `F_OFD_GETLK` and `F_OFD_SETLK`, which macOS had for years before its headers did.
enum class LockCommand : std::uint8_t { get = 92, set = 90 };

int control_lock([[maybe_unused]] int file, [[maybe_unused]] LockCommand command,
                 [[maybe_unused]] struct flock& lock) noexcept {
#if defined(F_OFD_SETLK) && defined(F_OFD_GETLK)
  return fcntl(file, command == LockCommand::get ? F_OFD_GETLK : F_OFD_SETLK, &lock);
#elif defined(__APPLE__)
  return fcntl(file, static_cast<int>(command), &lock);
#else
  errno = ENOTSUP;
  return -1;
#endif
}

bool is_in_memory(int /*file*/) noexcept { return false; }

bool is_remote(const struct statfs& system) noexcept { return (system.f_flags & MNT_LOCAL) == 0; }

int allocate_range(int /*file*/, off_t /*from*/, off_t /*size*/) noexcept {
  errno = EOPNOTSUPP;
  return -1;
}

bool collapse(int /*file*/, std::span<char> /*part*/) noexcept { return false; }

#endif

/// Gives `call()`, again after a signal, and throws if it fails with anything but `tolerated`.
template <class SystemCall>
auto retried(const char* what, const SystemCall& call, int tolerated = 0) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  if (result >= 0 || errno == tolerated) return result;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) refuse_full_disk();
  throw std::system_error(errno, std::generic_category(), what);
}

class PosixSharedFile final : public MappedSharedFile {
 public:
  /// The copy of the descriptor is the same opening, so closing the original leaves the locks alone.
  PosixSharedFile(int descriptor, const SharedFileUse& use)
      : file_(retried("the file cannot be kept open", [&] { return fcntl(descriptor, F_DUPFD_CLOEXEC, 3); })),
        use_(use) {}
  ~PosixSharedFile() override {
    unmap();
    // A child that has been forked holds the opening too, until it runs its program.
    change_lock(range(0, 0, F_UNLCK));
    close(file_);
  }

  std::uint64_t size() override {
    return static_cast<std::uint64_t>(
        retried("the file's size cannot be read", [&] { return lseek(file_, 0, SEEK_END); }));
  }

  std::size_t read(std::uint64_t at, std::span<char> out) override {
    return static_cast<std::size_t>(retried("the file cannot be read", [&] {
      return pread(file_, out.data(), out.size(), static_cast<off_t>(at));
    }));
  }

  void write(std::uint64_t at, std::string_view bytes) override {
    for (std::size_t done = 0; done < bytes.size();) {
      done += static_cast<std::size_t>(retried("the file cannot be written", [&] {
        return pwrite(file_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(at + done));
      }));
    }
  }

  void cut(std::uint64_t size) override {
    retried("the file cannot be cut", [&] { return ftruncate(file_, static_cast<off_t>(size)); });
  }

  void expect_room_for(std::uint64_t size) override {
    struct stat status {};
    if (size <= use_.memory_limit || !is_in_memory(file_)) return;
    // Pages that are there already may count against another's limit.
    if (fstat(file_, &status) == 0 && static_cast<std::uint64_t>(status.st_blocks) * 512 >= size) return;
    throw Error(ErrorCode::capacity,
                "the file would be in memory, and maxBytes is more than the process's limit on memory "
                "leaves; raise that "
                "limit, or put the file on a disk")
        .naming("maxBytes");
  }

  void reserve(std::uint64_t from, std::uint64_t to) override {
    const auto allocate = [&] {
      return allocate_range(file_, static_cast<off_t>(from), static_cast<off_t>(to - from));
    };
    if (retried("no space can be set aside for the file", allocate, EOPNOTSUPP) < 0) extend_with_zeros(to);
  }

  void flush() override {
    retried(
        "the file cannot be flushed", [&] { return fsync(file_); }, EINVAL);
  }

  std::span<char> map(std::uint64_t size) override { return map_from(file_, size); }

  bool use_huge_pages(std::span<char> part) noexcept override { return collapse(file_, part); }

#ifdef CLOCK_REALTIME_COARSE
  /// The time of the last tick, of which there are at least 100 a second, takes a quarter as long to read.
  std::uint64_t soon() noexcept override {
    timespec tick{};
    if (clock_gettime(CLOCK_REALTIME_COARSE, &tick) != 0) return now();
    return (static_cast<std::uint64_t>(tick.tv_sec) + 2) * 1000;
  }
#endif

  bool try_lock(std::uint64_t byte, bool is_shared) override {
    if (change_lock(range(byte, 1, is_shared ? F_RDLCK : F_WRLCK)) == 0) return true;
    if (errno == EAGAIN || errno == EACCES || errno == EINTR) return false;
    throw std::system_error(
        errno, std::generic_category(),
        "a shared map needs locks that belong to an open file, which this system or file system lacks");
  }

  void unlock(std::uint64_t byte) noexcept override { change_lock(range(byte, 1, F_UNLCK)); }

  bool is_locked(std::uint64_t first_byte, std::uint64_t count) override {
    struct flock lock = range(first_byte, count, F_RDLCK);
    retried("the file's locks cannot be read", [&] { return control_lock(file_, LockCommand::get, lock); });
    return lock.l_type != F_UNLCK;
  }

 private:
  /// A `count` of 0 is all from there on.
  static struct flock range(std::uint64_t first_byte, std::uint64_t count, short type) noexcept {
    struct flock lock {};
    lock.l_type = type;
    lock.l_whence = SEEK_SET;
    lock.l_start = static_cast<off_t>(first_byte);
    lock.l_len = static_cast<off_t>(count);
    return lock;
  }

  int change_lock(struct flock lock) const noexcept {
    return use_.is_private ? 0 : control_lock(file_, LockCommand::set, lock);
  }

  int file_;
  SharedFileUse use_;
};

}  // namespace

std::unique_ptr<shared::File> open_shared_file(const OpenFile& file, const SharedFileUse& use) {
  struct statfs system {};
  if (!use.is_private && fstatfs(file.descriptor, &system) == 0 && is_remote(system)) refuse_network_file();
  return std::make_unique<PosixSharedFile>(file.descriptor, use);
}

}  // namespace strcell::binding

#endif

#ifndef _WIN32

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "file_lock.hpp"

namespace strcell::binding {

FileLock try_lock_file(int descriptor, std::string_view /*path*/) {
  // A copy is the same opening, so it shares the lock, and its number cannot come to mean another file.
  const int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 3);
  if (copy < 0) throw std::system_error(errno, std::generic_category(), "the file cannot be locked");
  std::shared_ptr<void> held(nullptr, [copy](void*) {
    flock(copy, LOCK_UN);
    close(copy);
  });
  if (flock(copy, LOCK_EX | LOCK_NB) == 0) return {std::move(held)};
  // SMB gives the last for a lock that is held.
  return {{}, errno == EWOULDBLOCK || errno == EINTR || errno == EACCES};
}

}  // namespace strcell::binding

#endif

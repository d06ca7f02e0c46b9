#ifndef _WIN32

#include <sys/file.h>

#include <cerrno>

#include "file_lock.hpp"

namespace strcell::binding {

std::optional<bool> try_lock_file(int descriptor) noexcept {
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return true;
  // SMB gives the last for a lock that is held.
  if (errno == EWOULDBLOCK || errno == EINTR || errno == EACCES) return false;
  return std::nullopt;
}

}  // namespace strcell::binding

#endif

#ifndef _WIN32

#include <unistd.h>

#include <cerrno>

#include "read_at.hpp"

namespace strcell::binding {

std::size_t read_at(int descriptor, std::uint64_t offset, std::span<char> to) noexcept {
  std::size_t done = 0;
  while (done < to.size()) {
    const ssize_t count =
        pread(descriptor, to.data() + done, to.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) break;
    done += static_cast<std::size_t>(count);
  }
  return done;
}

}  // namespace strcell::binding

#endif

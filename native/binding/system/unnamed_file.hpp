// Names a file that was opened with Linux's O_TMPFILE. Node's `link` cannot, since it does not follow the
// link in /proc.
#pragma once

#include <string_view>

#ifdef __linux__
#include <fcntl.h>
#include <unistd.h>

#include <string>
#endif

namespace strcell::binding {

#ifdef __linux__
/// Gives whether it could. It never replaces a file.
inline bool name_file(int descriptor, std::string_view path) {
  if (path.find('\0') != std::string_view::npos) return false;
  const std::string source = "/proc/self/fd/" + std::to_string(descriptor);
  return linkat(AT_FDCWD, source.c_str(), AT_FDCWD, std::string(path).c_str(), AT_SYMLINK_FOLLOW) == 0;
}
#else
inline bool name_file(int /*descriptor*/, std::string_view /*path*/) noexcept { return false; }
#endif

}  // namespace strcell::binding

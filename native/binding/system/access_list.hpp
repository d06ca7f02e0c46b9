// A file's POSIX access control list, which Node cannot read. Only on Linux does it change what the mode
// means: the group's bits are then the list's mask.
#pragma once

#include <string>
#include <string_view>

#ifdef __linux__
#include <linux/limits.h>
#include <sys/xattr.h>

#include <cerrno>
#include <system_error>
#endif

namespace strcell::binding {

#ifdef __linux__
inline constexpr const char* access_list_name = "system.posix_acl_access";

/// Empty if it has none.
inline std::string access_list_of(int descriptor) {
  std::string list(XATTR_SIZE_MAX, '\0');
  const auto size = fgetxattr(descriptor, access_list_name, list.data(), list.size());
  if (size < 0 && errno != ENODATA && errno != ENOTSUP)
    throw std::system_error(errno, std::generic_category(), "reading a file's access list");
  list.resize(size < 0 ? 0 : static_cast<std::size_t>(size));
  return list;
}

/// An empty list removes the one that it has, which a new file may get from its folder.
inline bool set_access_list(int descriptor, std::string_view list) noexcept {
  if (!list.empty()) return fsetxattr(descriptor, access_list_name, list.data(), list.size(), 0) == 0;
  return fremovexattr(descriptor, access_list_name) == 0 || errno == ENODATA || errno == ENOTSUP;
}
#else
inline std::string access_list_of(int /*descriptor*/) { return {}; }
inline bool set_access_list(int /*descriptor*/, std::string_view list) noexcept { return list.empty(); }
#endif

}  // namespace strcell::binding

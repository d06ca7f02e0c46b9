// Files as Windows has them.
#pragma once
#ifdef _WIN32

#include <windows.h>

#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <system_error>

#include "mapped_file.hpp"

namespace strcell::binding {

using OwnedHandle = std::unique_ptr<void, decltype(&CloseHandle)>;

[[noreturn]] inline void throw_last_error(const char* what) {
  const DWORD code = GetLastError();
  if (code == ERROR_NOT_ENOUGH_MEMORY) throw std::bad_alloc();
  throw std::system_error(static_cast<int>(code), std::system_category(), what);
}

inline OwnedHandle owned(HANDLE handle, Access access) {
  if (handle == nullptr || handle == INVALID_HANDLE_VALUE) throw_last_error(cannot_map(access));
  return {handle, CloseHandle};
}

/// A descriptor means something only to the C runtime that made it, so libuv is asked, where there is one.
inline HANDLE handle_of(int descriptor) noexcept {
  const FARPROC found = GetProcAddress(GetModuleHandleW(nullptr), "uv_get_osfhandle");
  if (found == nullptr) return INVALID_HANDLE_VALUE;
  return reinterpret_cast<HANDLE (*)(int)>(reinterpret_cast<void (*)()>(found))(descriptor);
}

inline std::wstring wide_path(std::string_view path) {
  std::wstring units(path.size(), L'\0');
  const int size = static_cast<int>(path.size());
  units.resize(
      static_cast<std::size_t>(MultiByteToWideChar(CP_UTF8, 0, path.data(), size, units.data(), size)));
  return units;
}

/// Opens a file that exists, and lets others do anything with it meanwhile.
inline OwnedHandle reopened(std::string_view path, Access access) {
  const std::wstring units = wide_path(path);
  const DWORD rights = GENERIC_READ | (access == Access::writable ? GENERIC_WRITE : 0);
  constexpr DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  return owned(
      CreateFileW(units.c_str(), rights, sharing, nullptr, OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr),
      access);
}

inline std::uint64_t size_of_file(HANDLE file) {
  LARGE_INTEGER size{};
  if (GetFileSizeEx(file, &size) == 0) throw_last_error("the file's size cannot be read");
  return static_cast<std::uint64_t>(size.QuadPart);
}

}  // namespace strcell::binding

#endif

#ifdef _WIN32

#include <windows.h>

#include <cstdint>
#include <memory>
#include <new>
#include <string>
#include <system_error>

#include "mapped_file.hpp"

namespace strcell::binding {
namespace {

[[noreturn]] void fail_to_map() {
  const DWORD code = GetLastError();
  if (code == ERROR_NOT_ENOUGH_MEMORY) throw std::bad_alloc();
  throw std::system_error(static_cast<int>(code), std::system_category(), cannot_map);
}

std::unique_ptr<void, decltype(&CloseHandle)> owned(HANDLE handle) {
  if (handle == nullptr || handle == INVALID_HANDLE_VALUE) fail_to_map();
  return {handle, CloseHandle};
}

std::wstring wide(std::string_view utf8) {
  std::wstring units(utf8.size(), L'\0');
  const int size = static_cast<int>(utf8.size());
  units.resize(
      static_cast<std::size_t>(MultiByteToWideChar(CP_UTF8, 0, utf8.data(), size, units.data(), size)));
  return units;
}

/// A descriptor means something only to the C runtime that made it, so libuv is asked, where there is one.
HANDLE handle_of(int descriptor) noexcept {
  const FARPROC found = GetProcAddress(GetModuleHandleW(nullptr), "uv_get_osfhandle");
  if (found == nullptr) return INVALID_HANDLE_VALUE;
  return reinterpret_cast<HANDLE (*)(int)>(reinterpret_cast<void (*)()>(found))(descriptor);
}

}  // namespace

MappedFile::MappedFile(const OpenFile& file) {
  HANDLE handle = handle_of(file.descriptor);
  std::unique_ptr<void, decltype(&CloseHandle)> reopened(nullptr, CloseHandle);
  if (handle == INVALID_HANDLE_VALUE) {
    constexpr DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    reopened = owned(CreateFileW(wide(file.path).c_str(), GENERIC_READ, sharing, nullptr, OPEN_EXISTING,
                                 FILE_ATTRIBUTE_NORMAL, nullptr));
    handle = reopened.get();
  }
  // The path may name another file by now.
  LARGE_INTEGER size{};
  if (GetFileSizeEx(handle, &size) == 0) fail_to_map();
  if (size.QuadPart > PTRDIFF_MAX) throw std::bad_alloc();
  view_.size = static_cast<std::size_t>(size.QuadPart);
  if (view_.size == 0) return;
  // The view keeps the file and its section alive after their handles are closed.
  const auto section = owned(CreateFileMappingW(handle, nullptr, PAGE_READONLY, 0, 0, nullptr));
  view_.start = MapViewOfFile(section.get(), FILE_MAP_READ, 0, 0, view_.size);
  if (view_.start == nullptr) fail_to_map();
  guard_.emplace(view_.start, view_.size, Access::read_only);
}

MappedFile::View::~View() {
  if (start != nullptr && UnmapViewOfFile(start) == 0) VirtualFree(start, 0, MEM_RELEASE);
}

}  // namespace strcell::binding

#endif

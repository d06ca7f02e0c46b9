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
  throw std::system_error(static_cast<int>(code), std::system_category(), "the file cannot be mapped");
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

}  // namespace

MappedFile::MappedFile(const OpenFile& file) {
  constexpr DWORD sharing = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
  const auto opened = owned(CreateFileW(wide(file.path).c_str(), GENERIC_READ, sharing, nullptr,
                                        OPEN_EXISTING, FILE_ATTRIBUTE_NORMAL, nullptr));
  // The path may name another file by now.
  LARGE_INTEGER size{};
  if (GetFileSizeEx(opened.get(), &size) == 0) fail_to_map();
  if (size.QuadPart > PTRDIFF_MAX) throw std::bad_alloc();
  size_ = static_cast<std::size_t>(size.QuadPart);
  if (size_ == 0) return;
  // The view keeps the file and its section alive after their handles are closed.
  const auto section = owned(CreateFileMappingW(opened.get(), nullptr, PAGE_READONLY, 0, 0, nullptr));
  start_ = MapViewOfFile(section.get(), FILE_MAP_READ, 0, 0, size_);
  if (start_ == nullptr) fail_to_map();
}

MappedFile::~MappedFile() {
  if (start_ != nullptr) UnmapViewOfFile(start_);
}

}  // namespace strcell::binding

#endif

#ifdef _WIN32

#include <cstdint>
#include <new>

#include "windows_file.hpp"

namespace strcell::binding {

MappedFile::MappedFile(const OpenFile& file) {
  HANDLE handle = handle_of(file.descriptor);
  OwnedHandle own(nullptr, CloseHandle);
  if (handle == INVALID_HANDLE_VALUE) {
    own = reopened(file.path, Access::read_only);
    handle = own.get();
  }
  // The path may name another file by now.
  map(handle, size_of_file(handle), Access::read_only);
}

void MappedFile::map(SystemFile file, std::uint64_t size, Access access) {
  if (size > PTRDIFF_MAX) throw std::bad_alloc();
  view_.size = static_cast<std::size_t>(size);
  if (view_.size == 0) return;
  const bool is_writable = access == Access::writable;
  // The view keeps the file and its section alive after their handles are closed.
  const OwnedHandle section = owned(
      CreateFileMappingW(file, nullptr, is_writable ? PAGE_READWRITE : PAGE_READONLY, 0, 0, nullptr), access);
  view_.start = MapViewOfFile(section.get(), is_writable ? FILE_MAP_WRITE : FILE_MAP_READ, 0, 0, view_.size);
  if (view_.start == nullptr) throw_last_error(cannot_map(access));
  guard_.emplace(view_.start, view_.size, access);
}

MappedFile::View::~View() {
  if (start != nullptr && UnmapViewOfFile(start) == 0) VirtualFree(start, 0, MEM_RELEASE);
}

}  // namespace strcell::binding

#endif

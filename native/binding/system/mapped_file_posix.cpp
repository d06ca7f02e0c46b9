#ifndef _WIN32

#include <sys/mman.h>

#include <cerrno>
#include <cstdint>
#include <new>
#include <system_error>

#include "mapped_file.hpp"

namespace strcell::binding {

MappedFile::MappedFile(const OpenFile& file) {
  if (file.size > PTRDIFF_MAX) throw std::bad_alloc();
  const auto size = static_cast<std::size_t>(file.size);
  if (size == 0) return;
  void* start = mmap(nullptr, size, PROT_READ, MAP_SHARED, file.descriptor, 0);
  // FUSE with direct I/O refuses only a shared mapping. Private pages that nobody writes cost no more.
  if (start == MAP_FAILED && errno == ENODEV)
    start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file.descriptor, 0);
  if (start == MAP_FAILED && errno == ENOMEM) throw std::bad_alloc();
  if (start == MAP_FAILED) throw std::system_error(errno, std::generic_category(), cannot_map);
  view_.start = start;
  view_.size = size;
  guard_.emplace(start, size, Access::read_only);
}

MappedFile::View::~View() {
  if (start != nullptr) munmap(start, size);
}

}  // namespace strcell::binding

#endif

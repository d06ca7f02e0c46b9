#ifndef _WIN32

#include <sys/mman.h>

#include <cerrno>
#include <cstdint>
#include <new>
#include <system_error>

#include "mapped_file.hpp"

namespace strcell::binding {
namespace {

/// An address that is free just now, and where the huge pages of a file could be mapped whole. Else null.
void* place_for_huge_pages(std::size_t length) noexcept {
  constexpr std::size_t alignment = std::size_t{2} << 20;
  if (length < alignment) return nullptr;
  void* room = mmap(nullptr, length + alignment, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) return nullptr;
  char* place = static_cast<char*>(room) + -reinterpret_cast<std::uintptr_t>(room) % alignment;
  munmap(room, length + alignment);
  return place;
}

}  // namespace

MappedFile::MappedFile(const OpenFile& file) { map(file.descriptor, file.size, Access::read_only); }

void MappedFile::map(SystemFile file, std::uint64_t size, Access access) {
  if (size > PTRDIFF_MAX) throw std::bad_alloc();
  const auto length = static_cast<std::size_t>(size);
  if (length == 0) return;
  const bool is_writable = access == Access::writable;
  void* hint = is_writable ? place_for_huge_pages(length) : nullptr;
  void* start = mmap(hint, length, PROT_READ | (is_writable ? PROT_WRITE : 0), MAP_SHARED, file, 0);
  // FUSE with direct I/O refuses only a shared mapping. Private pages that nobody writes cost no more.
  if (start == MAP_FAILED && errno == ENODEV && !is_writable)
    start = mmap(nullptr, length, PROT_READ, MAP_PRIVATE, file, 0);
  if (start == MAP_FAILED && errno == ENOMEM) throw std::bad_alloc();
  if (start == MAP_FAILED) throw std::system_error(errno, std::generic_category(), cannot_map(access));
  view_.start = start;
  view_.size = length;
  guard_.emplace(start, length, access);
}

MappedFile::View::~View() {
  if (start != nullptr) munmap(start, size);
}

}  // namespace strcell::binding

#endif

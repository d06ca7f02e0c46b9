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

void* checked(void* start, Access access) {
  if (start != MAP_FAILED) return start;
  if (errno == ENOMEM) throw std::bad_alloc();
  throw std::system_error(errno, std::generic_category(), cannot_map(access));
}

}  // namespace

MappedFile::MappedFile(const OpenFile& file) {
  map(file.descriptor, file.size, Access::read_only);
#ifdef __linux__
  if (file.size != 0) make_seal(file.descriptor);
#endif
}

// When Linux cuts a file, it also drops the pages that processes have made their own by writing to them.
void MappedFile::make_seal(SystemFile file) {
  constexpr std::size_t size = sizeof(std::uint64_t);
  seal_.start = checked(mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0), Access::read_only);
  seal_.size = size;
  seal_guard_.emplace(seal_.start, size, Access::writable);
  // In one step, or the write could land in the zeros that a fault after the read has put there.
  __atomic_fetch_xor(static_cast<std::uint64_t*>(seal_.start), ~std::uint64_t{0}, __ATOMIC_SEQ_CST);
}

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
  view_.start = checked(start, access);
  view_.size = length;
  guard_.emplace(start, length, access);
}

MappedFile::View::~View() {
  if (start != nullptr) munmap(start, size);
}

}  // namespace strcell::binding

#endif

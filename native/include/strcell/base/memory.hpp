// Every allocation that the core makes goes through this file, or through pool_heap.hpp.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

#include "shortage.hpp"

#if defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define STRCELL_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define STRCELL_SANITIZED
#endif

// Sanitizers see bounds only in memory from malloc, and do not follow mremap.
#if defined(__linux__) && !defined(STRCELL_SANITIZED)
#define STRCELL_MAPS_PAGES
#include "system.hpp"
#endif

namespace strcell {
namespace detail {

/// Of an array's item, which may well be a pointer.
template <class T>
inline constexpr std::size_t size_of = sizeof(T);  // NOLINT(bugprone-sizeof-expression)

#ifdef STRCELL_ALLOCATION_PROBE
/// A test build defines this to count allocations and to fail them. A size of 0 stands for no allocation.
/// Returning false refuses the request.
bool probe_allocation(std::size_t old_size, std::size_t new_size) noexcept;
/// A request that it refused has been met from a `Reserve`.
void probe_overruled(std::size_t size) noexcept;
#else
constexpr bool probe_allocation(std::size_t /*old_size*/, std::size_t /*new_size*/) noexcept { return true; }
constexpr void probe_overruled(std::size_t /*size*/) noexcept {}
#endif

#ifdef STRCELL_MAPS_PAGES
using system::huge_page;

/// Rounds to 64 KiB, a multiple of the page size on every Linux port. A large array gets whole huge pages,
/// because only such a mapping is kept aligned to them when it moves.
constexpr std::size_t mapped_size(std::size_t size) noexcept {
  const std::size_t unit = size < 8 * huge_page ? 0x10000 : huge_page;
  return (size + unit - 1) & ~(unit - 1);
}

/// Moves page tables, not bytes, so growth never holds two copies.
inline void* remap_pages(void* old, std::size_t old_size, std::size_t new_size) noexcept {
  const auto remap = [&] {
    void* moved = mremap(old, old_size, new_size, MREMAP_MAYMOVE);
    return moved == MAP_FAILED ? nullptr : moved;
  };
  if (new_size <= old_size) return remap();
  const system::Headroom headroom(new_size - old_size);
  return headroom.suffices() ? remap() : nullptr;
}

/// Arrays from `malloc` are small, but enough of them would take the room that mappings leave.
inline bool has_room_for_small(std::size_t growth) noexcept {
  static std::atomic<std::size_t> unchecked{0};
  if (unchecked.fetch_add(growth, std::memory_order_relaxed) < 4 * huge_page) return true;
  const bool has_room = system::Headroom(growth).suffices();
  unchecked.store(has_room ? 0 : 4 * huge_page, std::memory_order_relaxed);
  return has_room;
}
#endif

inline void release_array(void* array, [[maybe_unused]] std::size_t size) noexcept {
#ifdef STRCELL_MAPS_PAGES
  if (size >= huge_page) {
    munmap(array, mapped_size(size));
    return;
  }
#endif
  std::free(array);
}

inline void* resize_array(void* old, [[maybe_unused]] std::size_t old_size, std::size_t new_size) noexcept {
#ifdef STRCELL_MAPS_PAGES
  const bool was_mapped = old_size >= huge_page;
  const bool is_mapped = new_size >= huge_page;
  if (was_mapped && is_mapped) return remap_pages(old, mapped_size(old_size), mapped_size(new_size));
  if (was_mapped || is_mapped) {
    void* fresh = is_mapped ? system::map(mapped_size(new_size), true) : std::malloc(new_size);
    if (fresh != nullptr && old != nullptr) {
      std::memcpy(fresh, old, std::min(old_size, new_size));
      release_array(old, old_size);
    }
    return fresh;
  }
  if (new_size > old_size && !has_room_for_small(new_size - old_size)) return nullptr;
#endif
  return std::realloc(old, new_size);
}

/// Like `realloc` to a size above 0, for arrays that may be very large. Null leaves `old` as it was.
inline void* try_reallocate_array(void* old, std::size_t old_size, std::size_t new_size) noexcept {
  if (!probe_allocation(old_size, new_size)) return nullptr;
  return insist_on([&] { return resize_array(old, old_size, new_size); });
}

inline void deallocate_array(void* array, std::size_t size) noexcept {
  if (array == nullptr) return;
  probe_allocation(size, 0);
  release_array(array, size);
}

}  // namespace detail

/// The default heap policy. A policy is any type with these two static functions: `allocate` returns memory
/// aligned to 4 bytes or throws, and `deallocate` receives the size that was allocated.
struct MallocHeap {
  static void* allocate(std::size_t size) {
    void* memory = detail::probe_allocation(0, size) ? std::malloc(size) : nullptr;
    if (memory == nullptr) throw std::bad_alloc();
    return memory;
  }

  static void deallocate(void* memory, std::size_t size) noexcept {
    detail::probe_allocation(size, 0);
    std::free(memory);
  }
};

}  // namespace strcell

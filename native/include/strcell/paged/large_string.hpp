// A collection's string of over 1 KiB. It has a block of its own, which pages share, so that copying a page
// or indexing its keys again takes the same short time however long they are.
//
//   [refcount 4] [unused 4] [hash 8] bytes… NUL
//                                    ^
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <string_view>

#include "../base/pool_heap.hpp"
#include "../base/ref_count.hpp"
#include "../cell/bytes.hpp"
#include "../cell/hash.hpp"

namespace strcell::detail::large_string {

/// Strings up to this size are packed into their page instead.
inline constexpr std::size_t threshold = 1024;

struct alignas(8) Header {
  RefCount owners;
  std::uint64_t hash;
};

inline Header& header_of(const Cell& cell) noexcept {
  return *std::launder(reinterpret_cast<Header*>(cell.pointer() - sizeof(Header)));
}

constexpr std::size_t block_size(std::size_t size) noexcept { return sizeof(Header) + size + 1; }

inline std::size_t memory_usage(const Cell& cell) noexcept {
  return PoolHeap::footprint(block_size(cell.size()));
}

/// A cell that holds a reference: to the block of `source` if that is large, else to a copy of its bytes.
inline Cell own(const Cell& source) {
  if (source.is_large()) {
    header_of(source).owners.retain();
    return source;
  }
  const std::string_view bytes = source.view();
  if (bytes.size() > SIZE_MAX / 2) throw std::bad_alloc();
  const std::uint64_t hash = Hasher::for_process()(source);
  char* content = reinterpret_cast<char*>(
      new (PoolHeap::allocate(block_size(bytes.size()))) Header{RefCount(), hash} + 1);
  content[bytes.copy(content, bytes.size())] = '\0';
  return Cell::large({content, bytes.size()});
}

inline void release(const Cell& cell) noexcept {
  if (header_of(cell).owners.release()) PoolHeap::deallocate(&header_of(cell), block_size(cell.size()));
}

/// The process's hash of any canonical cell, which a large string need not compute again.
struct Hash {
  const Hasher* hasher = &Hasher::for_process();

  std::uint64_t operator()(const Cell& cell) const noexcept {
    return cell.is_large() ? header_of(cell).hash : (*hasher)(cell);
  }
};

}  // namespace strcell::detail::large_string

// Where the collections' pages come from.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#include "buffer.hpp"
#include "memory.hpp"
#include "pool.hpp"
#include "pool_slabs.hpp"

namespace strcell::detail {

/// Lets a job destroy its input as it goes, and still never fail halfway. While one lives, `PoolHeap` cannot
/// run out for the job's threads, in blocks below `Pool::max_block`. It holds only addresses, which cost no
/// memory unless the system refuses to give more.
class Reserve {
 public:
  static inline thread_local Reserve* current = nullptr;

  /// For blocks of `bytes` in all, whether or not any is freed.
  explicit Reserve(std::uint64_t bytes) {
    // The end of a region may be too short for a block.
    const std::uint64_t count = bytes / (Pool::region_size - Pool::max_block) + 1;
    if (count > SIZE_MAX / Pool::region_size) throw std::bad_alloc();
    regions_.reserve_more(static_cast<std::size_t>(count));
    Pool::for_process().begin_job();
    while (regions_.size() < count) {
      void* region = insist_on([] { return system::map(Pool::region_size, true); });
      if (region == nullptr) {
        Pool::for_process().end_job(spare_);
        throw std::bad_alloc();
      }
      regions_.push_back(region);
      spare_.regions = {regions_.data(), regions_.size()};
    }
    outer_ = std::exchange(current, this);
  }
  Reserve(const Reserve&) = delete;
  Reserve& operator=(const Reserve&) = delete;
  ~Reserve() {
    current = outer_;
    Pool::for_process().end_job(spare_);
  }

  void* allocate(std::size_t size) noexcept { return Pool::for_process().allocate_from(spare_, size); }

 private:
  Buffer<void*> regions_;
  Pool::Spare spare_;
  Reserve* outer_ = nullptr;
};

/// Blocks that can shrink. Huge ones come from the system, as do all under a sanitizer.
struct PoolHeap {
  static void* allocate(std::size_t size) {
    const auto request = [size] {
      return is_pooled(size) ? Pool::for_process().allocate(size) : resize_array(nullptr, 0, size);
    };
    void* block = probe_allocation(0, size) ? insist_on(request) : nullptr;
    if (block == nullptr) block = from_reserve(size);
    live_bytes.fetch_add(footprint(size), std::memory_order_relaxed);
    return block;
  }

  /// Does nothing for null.
  static void deallocate(void* block, std::size_t size) noexcept {
    if (block == nullptr) return;
    probe_allocation(size, 0);
    live_bytes.fetch_sub(footprint(size), std::memory_order_relaxed);
    is_pooled(size) ? Pool::for_process().deallocate(block) : release_array(block, size);
  }

  /// Frees the end of a block below `Pool::max_block`, or all of it for a `new_size` of 0.
  static void shrink(void* block, std::size_t size, std::size_t new_size) noexcept {
    if (new_size == size) return;
    if (new_size == 0) return deallocate(block, size);
    probe_allocation(size - new_size, 0);
    live_bytes.fetch_sub(footprint(size) - footprint(new_size), std::memory_order_relaxed);
    if (is_pooled(size)) Pool::for_process().shrink(block, new_size);
  }

  static constexpr std::size_t footprint(std::size_t size) noexcept {
    return size == 0 ? 0 : Pool::footprint(size);
  }

  /// Of all the collections in the process, with what they share counted once.
  static inline std::atomic<std::size_t> live_bytes{0};

 private:
  friend struct PageHeap;

  static constexpr bool is_pooled([[maybe_unused]] std::size_t size) noexcept {
#ifdef STRCELL_SANITIZED
    return false;
#else
    return size < Pool::max_block;
#endif
  }

  STRCELL_NOINLINE static void* from_reserve(std::size_t size) {
    if (Reserve::current == nullptr || size >= Pool::max_block) throw std::bad_alloc();
    void* block =
        is_pooled(size) ? Pool::for_process().allocate(size, false) : resize_array(nullptr, 0, size);
    if (block == nullptr && is_pooled(size)) block = Reserve::current->allocate(size);
    if (block == nullptr) throw std::bad_alloc();
    probe_overruled(size);
    return block;
  }
};

/// The heap of the collections: slabs for tiny blocks, and `PoolHeap` for the rest.
struct PageHeap {
  static void* allocate(std::size_t size) {
    if (!is_tiny(size)) return PoolHeap::allocate(size);
    const bool is_allowed = probe_allocation(0, size);
    if (!is_allowed && Reserve::current == nullptr) throw std::bad_alloc();
    void* block = PoolHeap::is_pooled(size) ? from_slabs(size) : resize_array(nullptr, 0, size);
    if (block == nullptr) throw std::bad_alloc();
    if (!is_allowed) probe_overruled(size);
    PoolHeap::live_bytes.fetch_add(footprint(size), std::memory_order_relaxed);
    return block;
  }

  /// Does nothing for null.
  static void deallocate(void* block, std::size_t size) noexcept {
    if (!is_tiny(size)) return PoolHeap::deallocate(block, size);
    probe_allocation(size, 0);
    PoolHeap::live_bytes.fetch_sub(footprint(size), std::memory_order_relaxed);
    PoolHeap::is_pooled(size) ? Slabs::for_process().deallocate(block) : release_array(block, size);
  }

  static constexpr std::size_t footprint(std::size_t size) noexcept {
    return is_tiny(size) ? Slabs::footprint(size) : PoolHeap::footprint(size);
  }

 private:
  static constexpr bool is_tiny(std::size_t size) noexcept { return size != 0 && size <= Slabs::max_block; }

  static void* from_slabs(std::size_t size) noexcept {
    if (void* block = Slabs::for_process().allocate(size)) return block;
    void* supply = insist_on([] { return Pool::for_process().allocate(Slabs::supply_size); });
    if (supply == nullptr && Reserve::current != nullptr)
      supply = Reserve::current->allocate(Slabs::supply_size);
    return supply == nullptr ? nullptr : Slabs::for_process().allocate_in(supply, size);
  }
};

/// A base that has `new` take an object from `PageHeap`.
struct InPageHeap {
  // NOLINTNEXTLINE(misc-new-delete-overloads,cert-dcl54-cpp): only the sized `delete` can find the block.
  static void* operator new(std::size_t size) { return PageHeap::allocate(size); }
  static void operator delete(void* object, std::size_t size) noexcept { PageHeap::deallocate(object, size); }
};

}  // namespace strcell::detail

// Tiny blocks, which the pool's header and rounding would make half as large again.
//
// A *slab* is one block of the pool, cut into tiny ones of a single size. It starts at a multiple of its
// span, so a tiny block finds it with no header. A slab goes back to the pool when its last block is freed.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <new>

#include "pool.hpp"

namespace strcell::detail {

class Slabs {
 public:
  static constexpr std::size_t max_block = 256;
  /// What `allocate_in` must be given, to find an aligned slab in it.
  static constexpr std::size_t supply_size = 32 << 10;

  explicit Slabs(Pool& pool) noexcept : pool_(pool) {}

  /// Never destroyed, as the pool is not.
  static Slabs& for_process() noexcept {
    alignas(Slabs) static char storage[sizeof(Slabs)];
    static Slabs* const slabs = new (storage) Slabs(Pool::for_process());
    return *slabs;
  }

  /// A block is aligned to the largest power of two, up to a cache line, that divides this.
  static constexpr std::size_t footprint(std::size_t size) noexcept {
    return (size + step - 1) & ~(step - 1);
  }

  /// Null if no slab has room.
  void* allocate(std::size_t size) noexcept {
    const std::lock_guard lock(mutex_);
    Slab* slab = open_for(size);
    return slab == nullptr ? nullptr : take(slab);
  }

  /// Makes a new slab of `supply`, which is a block of the pool.
  void* allocate_in(void* supply, std::size_t size) noexcept {
    Slab* slab = new (pool_.align(supply, span)) Slab{static_cast<std::uint32_t>(footprint(size))};
    const std::lock_guard lock(mutex_);
    link(slab);
    return take(slab);
  }

  void deallocate(void* block) noexcept {
    char* start = static_cast<char*>(block) - reinterpret_cast<std::uintptr_t>(block) % span;
    Slab* slab = std::launder(reinterpret_cast<Slab*>(start));
    std::unique_lock lock(mutex_);
    if (slab->is_full()) link(slab);
    slab->freed = new (block) Freed{slab->freed};
    // The only open slab stays, or one block that comes and goes would make a slab each time.
    if (--slab->taken != 0 || (slab->next == nullptr && slab->previous == nullptr)) return;
    unlink(slab);
    lock.unlock();
    pool_.deallocate(slab);
  }

 private:
  static constexpr std::size_t step = 8;
  static constexpr std::size_t span = supply_size / 2;

  struct Freed {
    Freed* next;
  };

  struct Slab {
    std::uint32_t block_size;
    std::uint32_t taken = 0;
    /// The offset of the first block that has never been taken.
    std::uint32_t fresh = Pool::alignment;
    Freed* freed = nullptr;
    /// Among the *open* slabs of its size, which are those that are not full.
    Slab* next = nullptr;
    Slab* previous = nullptr;

    bool is_full() const noexcept {
      return freed == nullptr && fresh + block_size > span - Pool::header_size;
    }
  };
  static_assert(sizeof(Slab) <= Pool::alignment);

  Slab*& open_for(std::size_t size) noexcept { return open_[(size - 1) / step]; }

  void* take(Slab* slab) noexcept {
    void* block = slab->freed;
    if (block != nullptr) {
      slab->freed = slab->freed->next;
    } else {
      block = reinterpret_cast<char*>(slab) + slab->fresh;
      slab->fresh += slab->block_size;
    }
    ++slab->taken;
    if (slab->is_full()) unlink(slab);
    return block;
  }

  void link(Slab* slab) noexcept {
    Slab*& first = open_for(slab->block_size);
    slab->next = first;
    slab->previous = nullptr;
    if (first != nullptr) first->previous = slab;
    first = slab;
  }

  void unlink(Slab* slab) noexcept {
    (slab->previous != nullptr ? slab->previous->next : open_for(slab->block_size)) = slab->next;
    if (slab->next != nullptr) slab->next->previous = slab->previous;
  }

  Pool& pool_;
  std::mutex mutex_;
  std::array<Slab*, max_block / step> open_{};
};

}  // namespace strcell::detail

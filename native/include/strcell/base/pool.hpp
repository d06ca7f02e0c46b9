// The allocator behind the collections' pages. It exists because `malloc` keeps what it is given back: one
// live block holds up all the free ones below it.
//
// Memory is mapped in *regions*, which are cut into *chunks*. A freed chunk merges with free neighbours and
// goes on a list by its size, in constant time and with no system call. It is then *dirty*: unused, but
// resident.
//
// Two chores are meant for a thread that nobody waits on. `purge` gives dirty memory back to the system.
// `prepare` takes the first fault of the huge pages that growth is about to reach, which can last
// milliseconds.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <new>
#include <span>
#include <utility>

#include "memory.hpp"
#include "system.hpp"

namespace strcell::detail {

class Pool {
 public:
  /// Of every block, and of every chunk's size.
  static constexpr std::size_t alignment = 64;
  static constexpr std::size_t max_block = system::huge_page;

  Pool() noexcept = default;
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;
  /// Every block must have been freed.
  ~Pool() { purge(); }

  /// Never destroyed, because other threads may still free into it while the process exits.
  static Pool& for_process() noexcept {
    alignas(Pool) static char storage[sizeof(Pool)];
    static Pool* const pool = new (storage) Pool;
    return *pool;
  }

  /// The memory that a block of `size` bytes takes.
  static constexpr std::size_t footprint(std::size_t size) noexcept {
    return (size + header_size + alignment - 1) & ~(alignment - 1);
  }

  /// Null if the system has no more.
  void* allocate(std::size_t size) noexcept {
    const auto wanted = static_cast<std::uint32_t>(footprint(size));
    std::unique_lock lock(mutex_);
    Chunk* chunk = take_free(wanted);
    if (chunk == nullptr && (chunk = map_region(lock)) == nullptr) return nullptr;
    const auto address = reinterpret_cast<std::uintptr_t>(chunk);
    const bool is_growing =
        regions_ > 1 && chunk->is_last && chunk->dirty < system::huge_page &&
        (chunk->size_before == 0 || address / system::huge_page != (address + wanted) / system::huge_page);
    if (is_growing) unused_tail_ = {chunk->at(wanted), chunk->size - wanted};
    if (chunk->size > wanted) {
      Chunk* rest = new (chunk->at(wanted)) Chunk{chunk->size - wanted, wanted, chunk->is_last};
      rest->dirty = chunk->dirty - std::min(chunk->dirty, wanted);
      if (!rest->is_last) rest->after()->size_before = rest->size;
      chunk->size = wanted;
      chunk->is_last = false;
      link(rest);
    }
    used_ += wanted;
    if (is_growing) notify(lock, Chore::prepare);
    return chunk->at(header_size);
  }

  void deallocate(void* block) noexcept {
    auto* chunk = std::launder(reinterpret_cast<Chunk*>(static_cast<char*>(block) - header_size));
    std::unique_lock lock(mutex_);
    used_ -= chunk->size;
    chunk->dirty = chunk->size;
    link(merged(chunk));
    // A little is kept, or a table that only churns would give back and take again without end.
    if (is_purge_due_ || dirty_ <= std::max(system::huge_page, used_ / 32)) return;
    is_purge_due_ = true;
    notify(lock, Chore::purge);
  }

  enum class Chore : std::uint8_t { purge, prepare };

  /// `on_chore` is called, on any thread, when one is worth doing. One thread must do them all.
  void watch(void (*on_chore)(Chore)) noexcept {
    const std::lock_guard lock(mutex_);
    on_chore_ = on_chore;
  }

  void prepare() noexcept {
    constexpr std::size_t lead = 2 * system::huge_page;
    std::unique_lock lock(mutex_);
    const std::span<char> tail = std::exchange(unused_tail_, {});
    if (tail.data() == nullptr) return;
    if (tail.size() < lead && free_[list_for(region_capacity)] == nullptr) {
      if (Chunk* next_region = map_region(lock)) link(next_region);
    }
    lock.unlock();
    const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(tail.data()) % system::huge_page;
    for (std::size_t at = skipped; at < std::min(tail.size(), lead); at += system::huge_page) {
      system::populate(tail.data() + at, system::huge_page);
    }
  }

  /// It holds no lock during a system call.
  void purge() noexcept {
    std::unique_lock lock(mutex_);
    is_purge_due_ = false;
    // What is freed meanwhile is left for the next time, so that this ends.
    for (std::size_t left = dirty_chunks_; left > 0 && oldest_dirty_ != nullptr; --left) {
      Chunk* chunk = oldest_dirty_;
      unlink(chunk);
      const bool is_region = chunk->size == region_capacity;
      const std::size_t size = chunk->size;
      regions_ -= is_region ? 1 : 0;
      unused_tail_ = {};
      lock.unlock();
      is_region ? system::unmap(chunk->at(0) - first_offset, region_size) : discard(chunk, size);
      lock.lock();
      if (is_region) continue;
      chunk->dirty = 0;
      link(merged(chunk));
    }
  }

  std::size_t regions() const noexcept {
    const std::lock_guard lock(mutex_);
    return regions_;
  }

 private:
  struct Chunk;

  struct Links {
    Chunk* next;
    Chunk* previous;
  };

  struct Chunk {
    std::uint32_t size;
    /// 0 for the first of a region.
    std::uint32_t size_before;
    bool is_last;
    bool is_free = false;
    /// At least its dirty bytes, roughly. Only for a free chunk.
    std::uint32_t dirty = 0;
    // The block starts here.
    Links of_size{};
    Links of_dirty{};

    char* at(std::size_t offset) noexcept { return reinterpret_cast<char*>(this) + offset; }
    Chunk* after() noexcept { return std::launder(reinterpret_cast<Chunk*>(at(size))); }
    Chunk* before() noexcept { return std::launder(reinterpret_cast<Chunk*>(at(0) - size_before)); }
  };

  static constexpr std::size_t header_size = 16;
  static constexpr std::size_t region_size = std::size_t{16} << 20;
  static constexpr std::size_t first_offset = alignment - header_size;
  static constexpr std::uint32_t region_capacity = region_size - alignment;
  static_assert(offsetof(Chunk, of_size) == header_size && sizeof(Chunk) <= alignment);

  /// Eight lists for each power of two.
  static constexpr std::size_t list_for(std::size_t size) noexcept {
    const auto high = static_cast<std::size_t>(std::bit_width(size)) - 1;
    return 8 * (high - 6) + (size >> (high - 3) & 7);
  }

  void notify(std::unique_lock<std::mutex>& lock, Chore chore) const noexcept {
    const auto on_chore = on_chore_;
    lock.unlock();
    if (on_chore != nullptr) on_chore(chore);
  }

  Chunk* take_free(std::size_t wanted) noexcept {
    std::size_t list = list_for(wanted);
    // Only some in its own list are large enough. All in the later ones are.
    Chunk* chunk = free_[list];
    for (int tries = 8; chunk != nullptr && chunk->size < wanted;)
      chunk = --tries > 0 ? chunk->of_size.next : nullptr;
    while (chunk == nullptr && ++list < free_.size()) chunk = free_[list];
    if (chunk != nullptr) unlink(chunk);
    return chunk;
  }

  /// Writing its first chunk takes a fault, so the lock is let go meanwhile.
  Chunk* map_region(std::unique_lock<std::mutex>& lock) noexcept {
    // A process with only small collections should not pay for a huge page.
    const bool wants_huge_pages = regions_ != 0;
    lock.unlock();
    char* region = static_cast<char*>(system::map(region_size, wants_huge_pages));
    Chunk* chunk = region == nullptr ? nullptr : new (region + first_offset) Chunk{region_capacity, 0, true};
    lock.lock();
    regions_ += chunk != nullptr ? 1 : 0;
    return chunk;
  }

  Chunk* merged(Chunk* chunk) noexcept {
    const auto absorb_next = [](Chunk* first) {
      const Chunk* second = first->after();
      first->is_last = second->is_last;
      first->dirty += second->dirty;
      first->size += second->size;
      if (!first->is_last) first->after()->size_before = first->size;
    };
    if (!chunk->is_last && chunk->after()->is_free) {
      unlink(chunk->after());
      absorb_next(chunk);
    }
    if (chunk->size_before != 0 && chunk->before()->is_free) {
      chunk = chunk->before();
      unlink(chunk);
      absorb_next(chunk);
    }
    return chunk;
  }

  void link(Chunk* chunk) noexcept {
    chunk->is_free = true;
    // A whole region is always worth unmapping, and less than a page never worth a call.
    if (chunk->size == region_capacity) chunk->dirty = std::max(chunk->dirty, 1U);
    Chunk*& first = free_[list_for(chunk->size)];
    chunk->of_size = {first, nullptr};
    if (first != nullptr) first->of_size.previous = chunk;
    first = chunk;
    if (!is_worth_purging(chunk)) return;
    chunk->of_dirty = {nullptr, newest_dirty_};
    (newest_dirty_ != nullptr ? newest_dirty_->of_dirty.next : oldest_dirty_) = chunk;
    newest_dirty_ = chunk;
    dirty_ += chunk->dirty;
    ++dirty_chunks_;
  }

  void unlink(Chunk* chunk) noexcept {
    chunk->is_free = false;
    const auto [next, previous] = chunk->of_size;
    (previous != nullptr ? previous->of_size.next : free_[list_for(chunk->size)]) = next;
    if (next != nullptr) next->of_size.previous = previous;
    if (!is_worth_purging(chunk)) return;
    const auto [newer, older] = chunk->of_dirty;
    (older != nullptr ? older->of_dirty.next : oldest_dirty_) = newer;
    (newer != nullptr ? newer->of_dirty.previous : newest_dirty_) = older;
    dirty_ -= chunk->dirty;
    --dirty_chunks_;
  }

  static bool is_worth_purging(const Chunk* chunk) noexcept {
    return chunk->dirty != 0 && chunk->size > 4096;
  }

  static void discard(Chunk* chunk, std::size_t size) noexcept {
    const std::size_t page = system::page_size();
    const auto address = reinterpret_cast<std::uintptr_t>(chunk);
    const std::uintptr_t start = (address + sizeof(Chunk) + page - 1) & ~(page - 1);
    const std::uintptr_t end = (address + size) & ~(page - 1);
    if (start < end) system::discard(chunk->at(start - address), end - start);
  }

  mutable std::mutex mutex_;
  std::array<Chunk*, 8 * 18> free_{};
  Chunk* oldest_dirty_ = nullptr;
  Chunk* newest_dirty_ = nullptr;
  std::size_t dirty_chunks_ = 0;
  std::size_t dirty_ = 0;
  std::size_t used_ = 0;
  std::size_t regions_ = 0;
  bool is_purge_due_ = false;
  /// Of the region that growth has reached, until `prepare` has seen it.
  std::span<char> unused_tail_;
  void (*on_chore_)(Chore) = nullptr;
};

/// The heap of the collections. Tiny blocks come from `malloc` and huge ones from the system, as do all under
/// a sanitizer.
struct PoolHeap {
  static void* allocate(std::size_t size) {
    void* block = !probe_allocation(0, size) ? nullptr
                  : is_pooled(size)          ? Pool::for_process().allocate(size)
                                             : resize_array(nullptr, 0, size);
    if (block == nullptr) throw std::bad_alloc();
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

  static constexpr std::size_t footprint(std::size_t size) noexcept {
    return size == 0 ? 0 : Pool::footprint(size);
  }

  /// Of all the collections in the process, with what they share counted once.
  static inline std::atomic<std::size_t> live_bytes{0};

 private:
  static constexpr bool is_pooled([[maybe_unused]] std::size_t size) noexcept {
#ifdef STRCELL_SANITIZED
    return false;
#else
    return size > 256 && size < Pool::max_block;
#endif
  }
};

}  // namespace strcell::detail

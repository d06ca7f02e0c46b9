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
//
// The threads of a team take those faults themselves. They all reach a *cold* huge page at about the same
// time, so rather than wait for the first, each of the others *warms* one of the pages that come next.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <new>
#include <span>
#include <utility>

#include "system.hpp"

namespace strcell::detail {

class Pool {
 public:
  /// Of every block, and of every chunk's size.
  static constexpr std::size_t alignment = 64;
  static constexpr std::size_t header_size = 16;
  static constexpr std::size_t max_block = system::huge_page;
  static constexpr std::size_t region_size = std::size_t{16} << 20;

  /// How many other threads this one works beside.
  static inline thread_local unsigned teammates = 0;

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

  /// Null if the system has no more, or if it may not be asked for any.
  void* allocate(std::size_t size, bool may_map = true) noexcept {
    const auto wanted = static_cast<std::uint32_t>(footprint(size));
    std::unique_lock lock(mutex_);
    Chunk* chunk = take_free(wanted);
    if (chunk != nullptr && is_worth_warming(chunk, wanted)) {
      warm(chunk, lock);
      chunk = take_free(wanted);
    }
    if (chunk == nullptr && (!may_map || (chunk = map_region(lock)) == nullptr)) return nullptr;
    const auto address = reinterpret_cast<std::uintptr_t>(chunk);
    const bool is_growing =
        teammates == 0 && regions_ > 1 && chunk->is_last && chunk->dirty < system::huge_page &&
        (chunk->size_before == 0 || address / system::huge_page != (address + wanted) / system::huge_page);
    if (is_growing) unused_tail_ = {chunk->at(wanted), chunk->size - wanted};
    if (chunk->size > wanted) chunk = cut_from(chunk, wanted);
    used_ += wanted;
    if (is_growing) notify(lock, Chore::prepare);
    return chunk->at(header_size);
  }

  void deallocate(void* block) noexcept {
    std::unique_lock lock(mutex_);
    release(chunk_of(block), lock);
  }

  /// Frees what lies past the first `size` bytes of a block.
  void shrink(void* block, std::size_t size) noexcept {
    const auto kept = static_cast<std::uint32_t>(footprint(size));
    std::unique_lock lock(mutex_);
    chunk_of(block)->is_shrinking = true;
    if (chunk_of(block)->size > kept) release(split(chunk_of(block), kept), lock);
  }

  /// Cuts a block of `2 * span` bytes down to one of `span - header_size` that starts at a multiple of
  /// `span`, a power of two. Such blocks lie end to end, with no gap.
  void* align(void* block, std::size_t span) noexcept {
    if (const auto lead = static_cast<std::uint32_t>(-reinterpret_cast<std::uintptr_t>(block) % span)) {
      std::unique_lock lock(mutex_);
      Chunk* front = chunk_of(block);
      block = split(front, lead)->at(header_size);
      release(front, lock);
    }
    shrink(block, span - header_size);
    return block;
  }

  /// Regions that have been mapped for one job, and not yet touched.
  struct Spare {
    std::span<void*> regions;
    /// What is left of the last one to be opened. It is on no list.
    void* rest = nullptr;
  };

  /// Nothing is purged until `end_job`, since the job is about to use again what it frees.
  void begin_job() noexcept {
    const std::lock_guard lock(mutex_);
    ++jobs_;
  }

  /// Null if the spare regions are used up.
  void* allocate_from(Spare& spare, std::size_t size) noexcept {
    const auto wanted = static_cast<std::uint32_t>(footprint(size));
    const std::lock_guard lock(mutex_);
    auto* chunk = static_cast<Chunk*>(spare.rest);
    if (chunk == nullptr || chunk->size <= wanted) {
      if (spare.regions.empty()) return nullptr;
      if (chunk != nullptr) link(merged(chunk));
      chunk = first_chunk_in(spare.regions.front());
      spare.regions = spare.regions.subspan(1);
      ++regions_;
    }
    spare.rest = split(chunk, wanted);
    used_ += wanted;
    return chunk->at(header_size);
  }

  void end_job(const Spare& spare) noexcept {
    for (void* region : spare.regions) system::unmap(region, region_size);
    std::unique_lock lock(mutex_);
    if (spare.rest != nullptr) link(merged(static_cast<Chunk*>(spare.rest)));
    --jobs_;
    ask_for_purge(lock);
  }

  enum class Chore : std::uint8_t { purge, prepare };

  /// `on_chore` is called, on any thread, when one is worth doing. One thread must do them all.
  /// Without a watcher, whoever frees the memory purges it.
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
      chunk->cold = chunk->is_last ? cold_pages_in(size) : 0;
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
    bool is_shrinking = false;
    /// How many huge pages at the end of a region nobody has touched. Only for its last chunk, if free.
    std::uint8_t cold = 0;
    /// At least its dirty bytes, roughly. Only for a free chunk.
    std::uint32_t dirty = 0;
    // The block starts here.
    Links of_size{};
    Links of_dirty{};

    char* at(std::size_t offset) noexcept { return reinterpret_cast<char*>(this) + offset; }
    Chunk* after() noexcept { return std::launder(reinterpret_cast<Chunk*>(at(size))); }
    Chunk* before() noexcept { return std::launder(reinterpret_cast<Chunk*>(at(0) - size_before)); }
  };

  static constexpr std::size_t first_offset = alignment - header_size;
  static constexpr std::uint32_t region_capacity = region_size - alignment;
  static_assert(offsetof(Chunk, of_size) == header_size && sizeof(Chunk) <= alignment);

  /// Eight lists for each power of two.
  static constexpr std::size_t list_for(std::size_t size) noexcept {
    const auto high = static_cast<std::size_t>(std::bit_width(size)) - 1;
    return 8 * (high - 6) + (size >> (high - 3) & 7);
  }

  static Chunk* chunk_of(void* block) noexcept {
    return std::launder(reinterpret_cast<Chunk*>(static_cast<char*>(block) - header_size));
  }

  static Chunk* first_chunk_in(void* region) noexcept {
    Chunk* chunk = new (static_cast<char*>(region) + first_offset) Chunk{region_capacity, 0, true};
    chunk->cold = cold_pages_in(region_capacity);
    return chunk;
  }

  /// The whole huge pages past the header of a region's last chunk.
  static std::uint8_t cold_pages_in(std::size_t size) noexcept {
    return static_cast<std::uint8_t>((size - sizeof(Chunk)) / system::huge_page);
  }

  bool is_worth_warming(const Chunk* chunk, std::size_t wanted) const noexcept {
    if (teammates == 0 || chunk->cold == 0 || used_ < 2 * system::huge_page) return false;
    const std::size_t lead =
        warming_ == 0 ? 0 : std::min(teammates * system::huge_page, used_ / 4) + system::huge_page / 2;
    return chunk->size - chunk->cold * system::huge_page < wanted + sizeof(Chunk) + lead;
  }

  /// Frees the chunk again, and lets the lock go meanwhile.
  void warm(Chunk* chunk, std::unique_lock<std::mutex>& lock) noexcept {
    char* page = chunk->at(chunk->size + header_size) - chunk->cold-- * system::huge_page;
    link(chunk);
    ++warming_;
    lock.unlock();
    system::populate(page, system::huge_page);
    lock.lock();
    --warming_;
  }

  /// Gives the second part, which is on no list.
  static Chunk* split(Chunk* chunk, std::uint32_t size) noexcept {
    Chunk* rest = new (chunk->at(size)) Chunk{chunk->size - size, size, chunk->is_last};
    rest->dirty = chunk->dirty - std::min(chunk->dirty, size);
    rest->cold = std::min(std::exchange(chunk->cold, std::uint8_t{0}), cold_pages_in(rest->size));
    if (!rest->is_last) rest->after()->size_before = rest->size;
    chunk->size = size;
    chunk->is_last = false;
    return rest;
  }

  /// Frees the rest. That stays next to a block that is shrinking, so that it merges with what that gives up.
  Chunk* cut_from(Chunk* chunk, std::uint32_t size) noexcept {
    if (chunk->is_last || chunk->size_before == 0 || !chunk->before()->is_shrinking) {
      link(split(chunk, size));
      return chunk;
    }
    Chunk* end = split(chunk, chunk->size - size);
    chunk->dirty = std::min(chunk->dirty, chunk->size);
    link(chunk);
    return end;
  }

  void release(Chunk* chunk, std::unique_lock<std::mutex>& lock) noexcept {
    used_ -= chunk->size;
    chunk->is_shrinking = false;
    chunk->cold = 0;
    chunk->dirty = chunk->size;
    link(merged(chunk));
    if (jobs_ == 0) ask_for_purge(lock);
  }

  void ask_for_purge(std::unique_lock<std::mutex>& lock) noexcept {
    // A little is kept, or a table that only churns would give back and take again without end.
    if (is_purge_due_ || dirty_ <= std::max(system::huge_page, used_ / 32)) return;
    is_purge_due_ = true;
    notify(lock, Chore::purge);
  }

  void notify(std::unique_lock<std::mutex>& lock, Chore chore) noexcept {
    const auto on_chore = on_chore_;
    lock.unlock();
    if (on_chore != nullptr) return on_chore(chore);
    if (chore == Chore::purge) purge();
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
    const bool starts_huge = regions_ != 0;
    lock.unlock();
    void* region = system::map(region_size, starts_huge);
    Chunk* chunk = region == nullptr ? nullptr : first_chunk_in(region);
    lock.lock();
    regions_ += chunk != nullptr ? 1 : 0;
    return chunk;
  }

  Chunk* merged(Chunk* chunk) noexcept {
    const auto absorb_next = [](Chunk* first) {
      const Chunk* second = first->after();
      first->is_last = second->is_last;
      first->cold = second->cold;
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
  std::size_t jobs_ = 0;
  unsigned warming_ = 0;
  bool is_purge_due_ = false;
  /// Of the region that growth has reached, until `prepare` has seen it.
  std::span<char> unused_tail_;
  void (*on_chore_)(Chore) = nullptr;
};

}  // namespace strcell::detail

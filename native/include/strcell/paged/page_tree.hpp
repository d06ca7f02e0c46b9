// Every array in a collection is a tree of fixed-size pages, two levels deep: the tree points to *shelves*,
// and a shelf to 256 pages. So an array grows without moving anything, and a copy shares all of it. A write
// first copies the one shelf and the one page that it touches, if they are shared.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/pool_heap.hpp"
#include "../base/ref_count.hpp"

namespace strcell::detail {

struct PageRelease {
  template <class Page>
  void operator()(Page* page) const noexcept {
    if (page->owners.release()) page->destroy();
  }
};

/// One reference to a page. A page has `owners`, `clone()`, `destroy()` and `memory_usage()`.
template <class Page>
using PageRef = std::unique_ptr<Page, PageRelease>;

/// A page's items start this far into it, on a cache line.
inline constexpr std::size_t page_header_size = 64;

/// A header, and room for `capacity` plain values after it.
template <class T>
struct PlainPage {
  RefCount owners;
  std::uint32_t capacity;
  /// Its user's to keep.
  std::uint32_t count = 0;

  /// The items are uninitialised.
  static PageRef<PlainPage> create(std::size_t capacity) {
    return PageRef<PlainPage>(new (PoolHeap::allocate(size_for(capacity)))
                                  PlainPage{RefCount(), static_cast<std::uint32_t>(capacity)});
  }

  PageRef<PlainPage> clone() const { return clone(capacity); }
  PageRef<PlainPage> clone(std::size_t new_capacity) const {
    PageRef<PlainPage> page = create(new_capacity);
    page->count = count;
    move_bytes(page->items(), items(), std::min<std::size_t>(capacity, new_capacity) * size_of<T>);
    return page;
  }

  void destroy() noexcept { PoolHeap::deallocate(this, size_for(capacity)); }
  std::size_t memory_usage() const noexcept { return PoolHeap::footprint(size_for(capacity)); }

  T* items() noexcept { return reinterpret_cast<T*>(reinterpret_cast<char*>(this) + page_header_size); }
  const T* items() const noexcept { return const_cast<PlainPage*>(this)->items(); }

 private:
  // NOLINTNEXTLINE(bugprone-sizeof-expression): a shelf's items are pointers.
  static constexpr std::size_t size_for(std::size_t capacity) noexcept {
    return page_header_size + capacity * size_of<T>;
  }
};

/// Different copies may be used on different threads. A call that throws changes nothing that can be read.
template <class Page>
class PageTree {
 public:
  PageTree() noexcept = default;
  PageTree(const PageTree& other) : shelves_(other.shelves_), size_(other.size_), bytes_(other.bytes_) {
    for (Shelf* shelf : shelves_) shelf->owners.retain();
  }
  PageTree(PageTree&& other) noexcept { swap(other); }
  PageTree& operator=(PageTree other) noexcept {
    swap(other);
    return *this;
  }
  ~PageTree() {
    for (Shelf* shelf : shelves_) release(shelf);
  }

  std::size_t size() const noexcept { return size_; }
  /// Counts what it shares in full.
  std::size_t memory_usage() const noexcept { return bytes_ + shelves_.memory_usage(); }

  const Page& operator[](std::size_t index) const noexcept {
    assert(index < size_);
    return *slot(index);
  }

  bool is_shared(std::size_t index) const noexcept {
    return !shelves_[index / shelf_size]->owners.is_unique() || !slot(index)->owners.is_unique();
  }

  /// Allocates only if the page is shared. Changes to its `memory_usage` must go through `edit`.
  Page& unshared(std::size_t index) {
    if (is_shared(index)) [[unlikely]] {
      unshare(index);
    }
    return *slot(index);
  }

  template <class Change>
  void edit(std::size_t index, const Change& change) {
    Page& page = unshared(index);
    bytes_ -= page.memory_usage();
    try {
      change(page);
    } catch (...) {
      bytes_ += page.memory_usage();
      throw;
    }
    bytes_ += page.memory_usage();
  }

  /// After this, `replace(index, …)` and `truncate(index + 1)` cannot fail.
  void unshare_shelf(std::size_t index) {
    Shelf*& shelf = shelves_[index / shelf_size];
    if (!shelf->owners.is_unique()) reshelve(shelf, shelf->capacity);
  }

  void replace(std::size_t index, PageRef<Page> page) {
    unshare_shelf(index);
    bytes_ += page->memory_usage();
    drop(std::exchange(slot(index), page.release()));
  }

  /// After this, growing to `size` pages allocates only from the pool.
  void reserve(std::size_t size) {
    shelves_.reserve_more(std::max(size / shelf_size + 1, shelves_.size()) - shelves_.size());
  }

  PageRef<Page> share(std::size_t index) const noexcept {
    slot(index)->owners.retain();
    return PageRef<Page>(slot(index));
  }

  void push_back(PageRef<Page> page) {
    if (size_ % shelf_size == 0) {
      shelves_.reserve_more(1);
      shelves_.push_back(Shelf::create(size_ == 0 ? 2 : shelf_size).release());
      bytes_ += shelves_[size_ / shelf_size]->memory_usage();
    }
    Shelf*& shelf = shelves_[size_ / shelf_size];
    shelf->count == shelf->capacity ? reshelve(shelf, 2 * shelf->capacity) : unshare_shelf(size_);
    bytes_ += page->memory_usage();
    shelf->items()[shelf->count++] = page.release();
    ++size_;
  }

  /// Cannot fail if it only undoes `push_back`.
  void truncate(std::size_t size) {
    if (size >= size_) return;
    if (size % shelf_size != 0) unshare_shelf(size);
    while (size_ > size) {
      Shelf* shelf = shelves_[(size_ - 1) / shelf_size];
      if (size_ - shelf->count < size) {
        drop(shelf->items()[--shelf->count]);
        --size_;
        continue;
      }
      for (std::size_t i = 0; i < shelf->count; ++i) bytes_ -= shelf->items()[i]->memory_usage();
      bytes_ -= shelf->memory_usage();
      size_ -= shelf->count;
      release(shelves_.pop_back());
    }
  }

 private:
  /// Each of its `count` items holds a reference to a page.
  using Shelf = PlainPage<Page*>;
  static constexpr std::size_t shelf_size = 256;

  Page*& slot(std::size_t index) const noexcept {
    return shelves_[index / shelf_size]->items()[index % shelf_size];
  }

  static void release(Shelf* shelf) noexcept {
    if (!shelf->owners.release()) return;
    std::for_each_n(shelf->items(), shelf->count, PageRelease());
    shelf->destroy();
  }

  void drop(Page* page) noexcept {
    bytes_ -= page->memory_usage();
    PageRelease()(page);
  }

  void reshelve(Shelf*& shelf, std::size_t capacity) {
    Shelf* copy = shelf->clone(capacity).release();
    std::for_each_n(copy->items(), copy->count, prefetch);
    std::for_each_n(copy->items(), copy->count, [](Page* page) { page->owners.retain(); });
    bytes_ += copy->memory_usage() - shelf->memory_usage();
    release(std::exchange(shelf, copy));
  }

  STRCELL_NOINLINE void unshare(std::size_t index) {
    unshare_shelf(index);
    if (!slot(index)->owners.is_unique()) replace(index, slot(index)->clone());
  }

  void swap(PageTree& other) noexcept {
    shelves_.swap(other.shelves_);
    std::swap(size_, other.size_);
    std::swap(bytes_, other.bytes_);
  }

  Buffer<Shelf*> shelves_;
  std::size_t size_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace strcell::detail

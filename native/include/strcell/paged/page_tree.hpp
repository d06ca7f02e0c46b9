// Every array in a collection is a tree of fixed-size pages, two levels deep: the tree points to *shelves*,
// and a shelf to 256 pages. So an array grows without moving anything, and a copy shares all of it. A write
// first copies the one shelf and the one page that it touches, if they are shared.
//
// The tree itself is one pointer: to its *root*, which lists the shelves, or while it has a *lone* page,
// straight to that.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "../base/parallel.hpp"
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

/// A plain page's items start this far into it, on a cache line.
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
    return PageRef<PlainPage>(new (PageHeap::allocate(size_for(capacity)))
                                  PlainPage{RefCount(), static_cast<std::uint32_t>(capacity)});
  }

  PageRef<PlainPage> clone() const { return clone(capacity); }
  PageRef<PlainPage> clone(std::size_t new_capacity) const {
    PageRef<PlainPage> page = create(new_capacity);
    page->count = count;
    move_bytes(page->items(), items(), std::min<std::size_t>(capacity, new_capacity) * size_of<T>);
    return page;
  }

  void destroy() noexcept { PageHeap::deallocate(this, size_for(capacity)); }
  std::size_t memory_usage() const noexcept { return PageHeap::footprint(size_for(capacity)); }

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
  PageTree(const PageTree& other) {
    if (other.has_root()) {
      set_root(Root::copy_of(other.root(), other.root().count));
      for (Shelf* shelf : root().shelves()) shelf->owners.retain();
    } else if (other.top_ != nullptr) {
      set_lone(other.share(0).release());
    }
  }
  PageTree(PageTree&& other) noexcept : top_(std::exchange(other.top_, nullptr)) {}
  PageTree& operator=(PageTree other) noexcept {
    std::swap(top_, other.top_);
    return *this;
  }
  ~PageTree() { clear(); }

  /// Of the pages that `make(number)` gives, on any thread.
  template <class Make>
  static PageTree of(std::size_t count, Workers workers, const Make& make) {
    constexpr std::size_t step = 16;
    std::vector<PageRef<Page>> pages(count);
    for_each_task(workers, (count + step - 1) / step, [&](std::size_t task, unsigned) {
      for (std::size_t i = task * step; i < std::min(count, (task + 1) * step); ++i) pages[i] = make(i);
    });
    PageTree tree;
    for (PageRef<Page>& page : pages) tree.push_back(std::move(page));
    return tree;
  }

  std::size_t size() const noexcept { return has_root() ? root().size : top_ != nullptr ? 1 : 0; }

  /// Counts what it shares in full.
  std::size_t memory_usage() const noexcept {
    if (has_root()) return root().bytes + PageHeap::footprint(Root::size_for(root().capacity));
    return top_ != nullptr ? lone()->memory_usage() : 0;
  }

  const Page& operator[](std::size_t index) const noexcept {
    assert(index < size());
    return *page_at(index);
  }

  /// Reads pages as `[]` does, with less to load for each. It is valid until the tree changes.
  class View {
   public:
    explicit View(const PageTree& tree) noexcept
        : shelves_(tree.has_root() ? tree.root().shelves().data() : nullptr), lone_(tree.lone()) {}

    const Page& operator[](std::size_t index) const noexcept {
      return *(shelves_ != nullptr ? shelves_[index / shelf_size]->items()[index % shelf_size] : lone_);
    }

   private:
    PlainPage<Page*>* const* shelves_;
    const Page* lone_;
  };

  View view() const noexcept { return View(*this); }

  bool is_shared(std::size_t index) const noexcept {
    return (has_root() && !shelf_of(index)->owners.is_unique()) || !page_at(index)->owners.is_unique();
  }

  /// Allocates only if the page is shared. Changes to its `memory_usage` must go through `edit`.
  Page& unshared(std::size_t index) {
    if (is_shared(index)) [[unlikely]] {
      unshare(index);
    }
    return *page_at(index);
  }

  template <class Change>
  void edit(std::size_t index, const Change& change) {
    Page& page = unshared(index);
    const std::size_t before = page.memory_usage();
    const auto recount = [&] {
      if (has_root()) root().bytes += page.memory_usage() - before;
    };
    try {
      change(page);
    } catch (...) {
      recount();
      throw;
    }
    recount();
  }

  /// After this, `replace(index, …)` and `truncate(index + 1)` cannot fail.
  void unshare_shelf(std::size_t index) {
    if (has_root() && !shelf_of(index)->owners.is_unique())
      reshelve(shelf_of(index), shelf_of(index)->capacity);
  }

  void replace(std::size_t index, PageRef<Page> page) {
    if (!has_root()) {
      clear();
      return set_lone(page.release());
    }
    unshare_shelf(index);
    root().bytes += page->memory_usage();
    drop(std::exchange(slot(index), page.release()));
  }

  /// Makes the root large enough for `size` pages. With or without this, growth allocates only from the pool.
  void reserve(std::size_t size) {
    if (size > shelf_size) reserve_shelves((size - 1) / shelf_size + 1);
  }

  PageRef<Page> share(std::size_t index) const noexcept {
    page_at(index)->owners.retain();
    return PageRef<Page>(page_at(index));
  }

  void push_back(PageRef<Page> page) {
    if (top_ == nullptr) return set_lone(page.release());
    const std::size_t index = size();
    reserve_shelves(index / shelf_size + 1);
    if (index % shelf_size == 0) add_shelf(Shelf::create(index == 0 ? 2 : shelf_size).release());
    Shelf*& shelf = shelf_of(index);
    shelf->count == shelf->capacity ? reshelve(shelf, 2 * shelf->capacity) : unshare_shelf(index);
    put_last(page.release());
  }

  /// Cannot fail if it only undoes `push_back`.
  void truncate(std::size_t size) {
    if (size >= this->size()) return;
    if (size == 0) return clear();
    if (size % shelf_size != 0) unshare_shelf(size);
    for (Root& tree = root(); tree.size > size;) {
      Shelf* shelf = tree.shelves().back();
      if (tree.size - shelf->count < size) {
        drop(shelf->items()[--shelf->count]);
        --tree.size;
        continue;
      }
      for (std::size_t i = 0; i < shelf->count; ++i) tree.bytes -= shelf->items()[i]->memory_usage();
      tree.bytes -= shelf->memory_usage();
      tree.size -= shelf->count;
      --tree.count;
      release(shelf);
    }
  }

 private:
  /// Each of its `count` items holds a reference to a page.
  using Shelf = PlainPage<Page*>;
  static constexpr std::size_t shelf_size = 256;

  /// A header, and room for `capacity` references to shelves after it. No two trees share one.
  struct Root {
    /// In pages.
    std::size_t size = 0;
    /// Of the shelves and their pages.
    std::size_t bytes = 0;
    std::size_t count = 0;
    std::size_t capacity = 0;

    static constexpr std::size_t size_for(std::size_t capacity) noexcept {
      return sizeof(Root) + capacity * size_of<Shelf*>;
    }

    /// It takes no references.
    static Root* copy_of(const Root& source, std::size_t capacity) {
      Root* copy = new (PageHeap::allocate(size_for(capacity)))
          Root{source.size, source.bytes, source.count, capacity};
      if (source.count != 0) std::copy_n(source.shelves().data(), source.count, copy->shelves().data());
      return copy;
    }

    void destroy() noexcept { PageHeap::deallocate(this, size_for(capacity)); }
    std::span<Shelf*> shelves() const noexcept {
      return {reinterpret_cast<Shelf**>(const_cast<Root*>(this) + 1), count};
    }
  };

  bool has_root() const noexcept { return (reinterpret_cast<std::uintptr_t>(top_) & 1) != 0; }
  Root& root() const noexcept { return *reinterpret_cast<Root*>(top_ - 1); }
  Page* lone() const noexcept { return reinterpret_cast<Page*>(top_); }
  void set_root(Root* tree) noexcept { top_ = reinterpret_cast<char*>(tree) + 1; }
  void set_lone(Page* page) noexcept { top_ = reinterpret_cast<char*>(page); }

  Shelf*& shelf_of(std::size_t index) const noexcept { return root().shelves()[index / shelf_size]; }
  Page*& slot(std::size_t index) const noexcept { return shelf_of(index)->items()[index % shelf_size]; }

  Page* page_at(std::size_t index) const noexcept {
    if (has_root()) [[likely]] {
      return slot(index);
    }
    return lone();
  }

  void clear() noexcept {
    if (has_root()) {
      for (Shelf* shelf : root().shelves()) release(shelf);
      root().destroy();
    } else if (top_ != nullptr) {
      PageRelease()(lone());
    }
    top_ = nullptr;
  }

  /// After this it has a root.
  void reserve_shelves(std::size_t count) {
    if (!has_root()) {
      PageRef<Page> page = top_ != nullptr ? share(0) : nullptr;
      PageTree rooted;
      rooted.set_root(Root::copy_of({}, count));
      if (page) {
        rooted.add_shelf(Shelf::create(2).release());
        rooted.put_last(page.release());
      }
      *this = std::move(rooted);
    } else if (Root& old = root(); count > old.capacity) {
      set_root(Root::copy_of(old, std::max(count, old.capacity + old.capacity / 2)));
      old.destroy();
    }
  }

  void add_shelf(Shelf* shelf) noexcept {
    ++root().count;
    root().shelves().back() = shelf;
    root().bytes += shelf->memory_usage();
  }

  void put_last(Page* page) noexcept {
    Shelf* shelf = root().shelves().back();
    shelf->items()[shelf->count++] = page;
    root().bytes += page->memory_usage();
    ++root().size;
  }

  static void release(Shelf* shelf) noexcept {
    if (!shelf->owners.release()) return;
    std::for_each_n(shelf->items(), shelf->count, PageRelease());
    shelf->destroy();
  }

  void drop(Page* page) noexcept {
    root().bytes -= page->memory_usage();
    PageRelease()(page);
  }

  void reshelve(Shelf*& shelf, std::size_t capacity) {
    Shelf* copy = shelf->clone(capacity).release();
    std::for_each_n(copy->items(), copy->count, prefetch);
    std::for_each_n(copy->items(), copy->count, [](Page* page) { page->owners.retain(); });
    root().bytes += copy->memory_usage() - shelf->memory_usage();
    release(std::exchange(shelf, copy));
  }

  STRCELL_NOINLINE void unshare(std::size_t index) {
    unshare_shelf(index);
    if (!page_at(index)->owners.is_unique()) replace(index, page_at(index)->clone());
  }

  /// Null, the lone page, or one byte into the root.
  char* top_ = nullptr;
};

}  // namespace strcell::detail

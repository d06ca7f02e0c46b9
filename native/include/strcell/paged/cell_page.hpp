// Up to 1,024 cells, and the bytes of those that are not inline.
//
// A page owns its strings. They lie end to end in its *arena*, each with its NUL and no header, and their
// cells are static ones that point there. Nothing else points into an arena, so a page can pack its own again
// whenever half is dead, and a string that is copied out pins nothing.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <utility>

#include "../cell/cell.hpp"
#include "cell_runs.hpp"
#include "large_string.hpp"
#include "page_tree.hpp"

namespace strcell::detail {

/// A cell that is given to it must be canonical, may be in any form, and may point into this page.
class CellPage {
 public:
  using Ref = PageRef<CellPage>;
  static constexpr std::size_t max_cells = cells_per_page;
  /// Its cells start this far into it.
  static constexpr std::size_t header_size = 48;

  RefCount owners;

  static Ref create(std::size_t capacity) {
    return Ref(new (PageHeap::allocate(size_for(capacity))) CellPage(capacity));
  }

  /// A page of the `count` cells that `fill(cells)` writes, with an arena of exactly their size.
  template <class Fill>
  static Ref of(std::size_t count, std::size_t capacity, const Fill& fill) {
    Ref page = create(capacity);
    Cell* cells = page->items();
    fill(std::span(cells, count));
    std::uint16_t apart[max_cells];
    std::size_t apart_count = 0;
    for (std::size_t i = 0; i < count; ++i) {
      apart[apart_count] = static_cast<std::uint16_t>(i);
      apart_count += cells[i].is_inline() ? 0 : 1;
    }
    page->admit_all({apart, apart_count});
    page->count_ = static_cast<std::uint16_t>(count);
    return page;
  }

  /// The one page of nulls, which stands in for any. It takes no memory of a collection's.
  static CellPage& blank() noexcept {
    alignas(CellPage) alignas(Cell) static char storage[header_size + max_cells * sizeof(Cell)];
    static CellPage* const page = [] {
      auto* nulls = new (storage) CellPage(max_cells, RefCount::saturated);
      while (nulls->count_ < max_cells) nulls->push(Cell::null());
      nulls->bytes_ = 0;
      return nulls;
    }();
    return *page;
  }

  Ref clone() const { return clone(capacity_); }
  Ref clone(std::size_t capacity) const {
    return of(count_, capacity, [this](std::span<Cell> to) { std::copy_n(items(), to.size(), to.data()); });
  }

  void destroy() noexcept {
    for (std::size_t i = 0; i < count_ && large_count_ != 0; ++i) forget(items()[i]);
    PageHeap::deallocate(arena_, room_);
    PageHeap::deallocate(this, size_for(capacity_));
  }

  std::size_t memory_usage() const noexcept { return bytes_; }
  std::size_t size() const noexcept { return count_; }
  std::size_t capacity() const noexcept { return capacity_; }
  std::size_t nulls() const noexcept { return nulls_; }
  bool has_large() const noexcept { return large_count_ != 0; }
  /// How many of its strings are not inline, and the memory that holds their bytes.
  std::size_t spilled() const noexcept { return spilled_; }
  std::size_t spilled_bytes() const noexcept {
    return bytes_ - std::min(bytes_, PageHeap::footprint(size_for(capacity_)));
  }
  const Cell* items() const noexcept { return const_cast<CellPage*>(this)->items(); }
  std::span<const Cell> cells() const noexcept { return {items(), count_}; }

  /// There must be room for the cell.
  void push(const Cell& cell) {
    assert(count_ < capacity_);
    items()[count_] = cell.is_inline() ? cell : admit(cell);
    ++count_;
  }

  /// Cannot fail for a null.
  void set(std::size_t index, const Cell& cell) {
    const Cell admitted = cell.is_inline() ? cell : admit(cell);
    forget(std::exchange(items()[index], admitted));
    repack_if_sparse();
  }

  void truncate(std::size_t size) noexcept {
    while (count_ > size) forget(items()[--count_]);
    repack_if_sparse();
  }

  /// Moves its strings to an arena of exactly their size, and gives the roomy one to the empty page `next`.
  /// So filling page after page frees nothing, and leaves no gaps in the pool.
  void pass_arena_to(CellPage& next) {
    if (room_ - live_bytes() < Pool::alignment) return;
    const auto [arena, room] = repack(live_bytes());
    next.arena_ = arena;
    next.room_ = room;
    next.bytes_ += PageHeap::footprint(room);
  }

 private:
  explicit CellPage(std::size_t capacity, std::uint32_t owner_count = 1) noexcept
      : owners(owner_count),
        capacity_(static_cast<std::uint16_t>(capacity)),
        bytes_(PageHeap::footprint(size_for(capacity))) {}

  static constexpr std::size_t size_for(std::size_t capacity) noexcept {
    return header_size + capacity * sizeof(Cell);
  }

  /// What a cell that is not inline takes in an arena.
  static std::size_t packed_size(const Cell& cell) noexcept {
    return cell.is_null() || cell.size() > large_string::threshold ? 0 : cell.size() + 1;
  }

  Cell* items() noexcept { return reinterpret_cast<Cell*>(reinterpret_cast<char*>(this) + header_size); }
  std::size_t live_bytes() const noexcept { return used_ - dead_; }

  /// Takes on the content of a cell that is not inline, and gives the cell to store.
  Cell admit(const Cell& cell) {
    if (cell.is_null()) {
      ++nulls_;
      return cell;
    }
    const Cell owned = own(cell);
    ++spilled_;
    return owned;
  }

  /// Takes on the content of the cells at these rising indices, for a page that counts no cell yet.
  void admit_all(std::span<const std::uint16_t> indices) {
    Cell* const cells = items();
    std::size_t room = 0;
    bool is_all_packed = true;
    for (const std::size_t index : indices) {
      room += packed_size(cells[index]);
      is_all_packed &= cells[index].is_static() && packed_size(cells[index]) != 0;
    }
    set_arena(room);
    if (is_all_packed) return pack_all(indices);
    for (const std::uint16_t index : indices) {
      // If the next step throws, the page owns only the cells before this one.
      count_ = index;
      cells[index] = admit(cells[index]);
    }
  }

  /// As `admit` for static cells that are not large, in an empty arena of exactly their size.
  void pack_all(std::span<const std::uint16_t> indices) noexcept {
    Cell* const cells = items();
    char* content = arena_;
    for (std::size_t i = 0; i < indices.size(); ++i) {
      if (i + 8 < indices.size()) prefetch_content(cells[indices[i + 8]]);
      Cell& cell = cells[indices[i]];
      const std::size_t size = cell.size();
      copy_content(content, cell.pointer(), size);
      content[size] = '\0';
      cell.point_to(std::exchange(content, content + size + 1));
    }
    used_ = room_;
    spilled_ = static_cast<std::uint16_t>(indices.size());
  }

  Cell own(const Cell& cell) {
    if (packed_size(cell) == 0) {
      const Cell owned = large_string::own(cell);
      ++large_count_;
      bytes_ += large_string::memory_usage(owned);
      return owned;
    }
    if (packed_size(cell) <= room_ - used_) [[likely]] {
      return packed(cell);
    }
    // The more of the page is still to be filled, the more room it gets.
    const std::size_t needed = live_bytes() + packed_size(cell);
    const Cell source = cell;
    const auto [old, old_room] =
        repack(needed + needed / 8 + needed * (max_cells - count_ + nulls_) / max_cells);
    const Cell result = packed(source);
    PageHeap::deallocate(old, old_room);
    return result;
  }

  Cell packed(const Cell& cell) noexcept {
    const std::size_t size = cell.size();
    char* content = arena_ + used_;
    copy_content(content, cell.pointer(), size);
    content[size] = '\0';
    used_ += static_cast<std::uint32_t>(size + 1);
    if (!cell.is_static()) return Cell::borrowed({content, size});
    Cell moved = cell;
    moved.point_to(content);
    return moved;
  }

  void forget(const Cell& cell) noexcept {
    if (cell.is_null()) {
      --nulls_;
    } else if (cell.is_static()) {
      --spilled_;
      dead_ += static_cast<std::uint32_t>(packed_size(cell));
    } else if (cell.is_large()) {
      --spilled_;
      --large_count_;
      bytes_ -= large_string::memory_usage(cell);
      large_string::release(cell);
    }
  }

  /// Returns the old arena, for the caller to free.
  std::pair<char*, std::uint32_t> set_arena(std::size_t room) {
    char* fresh = room == 0 ? nullptr : static_cast<char*>(PageHeap::allocate(room));
    bytes_ += PageHeap::footprint(room) - PageHeap::footprint(room_);
    used_ = 0;
    dead_ = 0;
    return {std::exchange(arena_, fresh), std::exchange(room_, static_cast<std::uint32_t>(room))};
  }

  /// Moves its strings to a new arena, and returns as `set_arena` does.
  std::pair<char*, std::uint32_t> repack(std::size_t room) {
    const auto old = set_arena(room);
    for (Cell& cell : std::span(items(), count_)) {
      if (cell.is_static()) cell = packed(cell);
    }
    return old;
  }

  void repack_if_sparse() noexcept {
    if (dead_ <= used_ / 2) return;
    try {
      const auto [old, old_room] = repack(live_bytes());
      PageHeap::deallocate(old, old_room);
    } catch (const std::bad_alloc&) {
      // It keeps the larger arena, and tries again at the next edit.
    }
  }

  std::uint16_t capacity_;
  std::uint16_t count_ = 0;
  std::uint16_t nulls_ = 0;
  std::uint16_t spilled_ = 0;
  std::uint16_t large_count_ = 0;
  /// The arena's size, how much of it has been written, and how much of that no cell points to.
  std::uint32_t room_ = 0;
  std::uint32_t used_ = 0;
  std::uint32_t dead_ = 0;
  char* arena_ = nullptr;
  std::size_t bytes_;
};

static_assert(sizeof(CellPage) <= CellPage::header_size);

}  // namespace strcell::detail

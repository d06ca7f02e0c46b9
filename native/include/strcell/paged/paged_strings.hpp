#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstddef>
#include <new>
#include <span>
#include <utility>
#include <vector>

#include "../base/error.hpp"
#include "../base/index_iterator.hpp"
#include "../base/parallel.hpp"
#include "../text/text.hpp"
#include "cell_page.hpp"

namespace strcell {

/// The array of strings in every JS collection. No edit takes longer than copying a page, a copy shares all
/// the pages, and a call that throws changes nothing. An entry may be null.
///
/// An edit may move the bytes of other entries on its page, so it invalidates every view of this copy.
class PagedStrings {
 public:
  /// Indices are 32-bit, and one value is kept to mean "none".
  static constexpr std::size_t max_size = 0xFFFFFFFE;
  static constexpr std::size_t page_size = detail::CellPage::max_cells;

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  std::size_t nulls() const noexcept { return nulls_; }
  std::size_t memory_usage() const noexcept { return pages_.memory_usage(); }

  /// The strings that are not inline, and the part of `memory_usage` that holds their bytes.
  struct Spill {
    std::size_t count = 0;
    std::size_t bytes = 0;
  };

  /// Reads only the header of each page.
  Spill spill() const noexcept {
    Spill total;
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      total.count += pages_[page].spilled();
      total.bytes += pages_[page].spilled_bytes();
    }
    return total;
  }

  const Cell& operator[](std::size_t index) const noexcept {
    assert(index < size_);
    return pages_[index / page_size].items()[index % page_size];
  }

  const Cell& at(std::size_t index) const {
    if (index >= size()) throw Error(ErrorCode::out_of_range, "the index is outside the vector");
    return (*this)[index];
  }

  auto begin() const noexcept { return detail::IndexIterator<PagedStrings, Cell>(this, 0); }
  auto end() const noexcept { return detail::IndexIterator<PagedStrings, Cell>(this, size_); }

  /// Calls `visit(cells, index)` for each page, with the index of its first cell.
  template <class Visit>
  void for_each_run(const Visit& visit) const {
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      visit(std::span<const Cell>(pages_[page].items(), pages_[page].size()), page * page_size);
    }
  }

  /// Calls `visit(text)` for each large string. It does not look into a page that has none.
  template <class Visit>
  void for_each_large(const Visit& visit) const {
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      for (const Cell& cell :
           pages_[page].cells().first(pages_[page].has_large() ? pages_[page].size() : 0)) {
        if (cell.is_large()) visit(cell.view());
      }
    }
  }

  /// The first index from `index` on that is not null, or the size. It does not look into a page of nulls.
  std::size_t skip_nulls(std::size_t index) const noexcept {
    if (index >= size_ || !(*this)[index].is_null()) return std::min(index, size_);
    const Page* blank = &Page::blank();
    while (index < size_ && (*this)[index].is_null()) {
      index = &pages_[index / page_size] == blank ? (index / page_size + 1) * page_size : index + 1;
    }
    return index;
  }

  /// Refuses `count` more entries if they would be too many.
  void check_room(std::size_t count) const {
    if (count > max_size - size_) [[unlikely]] {
      throw Error(ErrorCode::capacity, "a collection holds at most 4,294,967,294 entries");
    }
  }

  void push(Text text) { push_cell(Cell::borrowed(text.view().substr(0, checked_size(text.size())))); }
  void push_null() { push_cell(Cell::null()); }

  /// `cell` must be canonical: inline whenever its content fits. Its bytes are copied, or if it is large,
  /// shared.
  void push_cell(Cell cell) {
    check_room(1);
    if (size_ % page_size == 0) {
      push_on_new_page(cell);
    } else if (size_ < page_size && size_ == pages_[0].capacity()) {
      Page::Ref grown = pages_[0].clone(std::bit_ceil(size_ + 1));
      grown->push(cell);
      pages_.replace(0, std::move(grown));
    } else {
      pages_.edit(size_ / page_size, [&](Page& page) { page.push(cell); });
    }
    ++size_;
    nulls_ += cell.is_null() ? 1 : 0;
  }

  /// As `push_cell` for each, but faster. If it throws, those before stay.
  void push_all(std::span<const Cell> cells) {
    check_room(cells.size());
    while (!cells.empty()) {
      push_cell(cells.front());
      const std::size_t last = pages_.size() - 1;
      const std::size_t count = std::min(cells.size() - 1, pages_[last].capacity() - pages_[last].size());
      pages_.edit(last, [&](Page& page) {
        for (const Cell& cell : cells.subspan(1, count)) {
          page.push(cell);
          ++size_;
          nulls_ += cell.is_null() ? 1 : 0;
        }
      });
      cells = cells.subspan(1 + count);
    }
  }

  /// Adds `count` cells, which must not point into this array. `fill(first, to)` writes those from `first`
  /// on, on any thread.
  template <class Fill>
  void append(std::size_t count, const Fill& fill, detail::Workers workers) {
    check_room(count);
    const std::size_t old_size = size_;
    detail::Team team(workers);
    try {
      std::array<Cell, 64> few;
      if (size_ % page_size != 0 && count <= few.size() && size_ % page_size + count < page_size) {
        fill(0, std::span(few.data(), count));
        return push_all({few.data(), count});
      }
      while (size_ < old_size + count) append_pages(old_size, old_size + count, fill, workers);
    } catch (...) {
      truncate(old_size);
      throw;
    }
  }

  void append(const detail::CellRuns& runs, detail::Workers workers) { append(runs.size(), runs, workers); }

  /// Shares a page of `source`. Its own last page must be full.
  void append_page(const PagedStrings& source, std::size_t page) {
    assert(size_ % page_size == 0 && (page != 0 || size_ == 0));
    check_room(source.pages_[page].size());
    put_last(source.pages_.share(page));
  }

  /// After this, `append` allocates only from the pool, up to `size` entries.
  void reserve(std::size_t size) { pages_.reserve(size / page_size + 1); }

  /// Whether its memory would be freed with it, as far as its first page shows.
  bool is_sole_owner() const noexcept { return !empty() && !pages_.is_shared(0); }

  /// A reference to each page, so that one who then drops the array can free them one by one.
  std::vector<detail::CellPage::Ref> share_pages() const {
    std::vector<Page::Ref> all(pages_.size());
    for (std::size_t page = 0; page < all.size(); ++page) all[page] = pages_.share(page);
    return all;
  }

  /// `cell` is as for `push_cell`.
  void set(std::size_t index, Cell cell) {
    const std::size_t was_null = at(index).is_null() ? 1 : 0;
    const std::size_t page = index / page_size;
    pages_.edit(page, [&](Page& own) { own.set(index % page_size, cell); });
    nulls_ += (cell.is_null() ? 1 : 0) - was_null;
    if (pages_[page].nulls() == page_size) pages_.replace(page, Page::Ref(&Page::blank()));
  }

  /// After this, `set(index, Cell::null())` and `truncate(index + 1)` cannot fail.
  void unshare(std::size_t index) { pages_.unshared(index / page_size); }

  /// Cannot fail if it only undoes the adding of entries.
  void truncate(std::size_t size) {
    if (size >= size_) return;
    const std::size_t kept_pages = size == 0 ? 0 : (size - 1) / page_size + 1;
    if (size % page_size != 0) unshare(size);
    std::size_t dropped_nulls = 0;
    for (std::size_t page = kept_pages; page < pages_.size(); ++page) dropped_nulls += pages_[page].nulls();
    pages_.truncate(kept_pages);
    nulls_ -= dropped_nulls;
    size_ = size;
    if (size % page_size == 0) return;
    pages_.edit(size / page_size, [&](Page& page) {
      nulls_ -= page.nulls();
      page.truncate(size % page_size);
      nulls_ += page.nulls();
    });
    if (size < page_size && 8 * size <= pages_[0].capacity()) shrink_only_page();
  }

 private:
  using Page = detail::CellPage;

  /// With the page's header, as many cells as two cache lines hold.
  static constexpr std::size_t first_capacity = 3;

  /// A last page that is part full is made again, so that every arena has exactly the size of its strings.
  template <class Fill>
  void append_pages(std::size_t start, std::size_t end, const Fill& fill, detail::Workers workers) {
    std::array<Page::Ref, 1024> fresh;
    const std::size_t first_page = size_ / page_size;
    const std::size_t count = std::min(fresh.size(), (end - 1) / page_size + 1 - first_page);
    const std::size_t capacity = std::bit_ceil(std::min(end, page_size));
    const std::size_t step = std::clamp<std::size_t>(count / (16 * workers.threads), 1, 8);
    detail::for_each_task(workers, (count + step - 1) / step, [&](std::size_t task, unsigned) {
      for (std::size_t page = task * step; page < std::min(count, (task + 1) * step); ++page) {
        const std::size_t first = (first_page + page) * page_size;
        const std::size_t old = page == 0 ? size_ % page_size : 0;
        fresh[page] = Page::of(std::min(end - first, page_size), capacity, [&](std::span<Cell> to) {
          if (old != 0) std::copy_n(pages_[first_page].items(), old, to.data());
          fill(first + old - start, to.subspan(old));
        });
      }
    });
    for (Page::Ref& page : std::span(fresh.data(), count)) put_last(std::move(page));
  }

  /// Takes the place of a last page that is part full.
  void put_last(Page::Ref page) {
    const std::size_t index = size_ / page_size;
    const std::size_t size = index * page_size + page->size();
    const std::size_t nulls = nulls_ + page->nulls() - (index < pages_.size() ? pages_[index].nulls() : 0);
    index < pages_.size() ? pages_.replace(index, std::move(page)) : pages_.push_back(std::move(page));
    size_ = size;
    nulls_ = nulls;
  }

  void push_on_new_page(const Cell& cell) {
    Page::Ref page = Page::create(size_ == 0 ? first_capacity : page_size);
    if (size_ != 0 && !pages_.is_shared(pages_.size() - 1)) {
      pages_.edit(pages_.size() - 1, [&](Page& full) { full.pass_arena_to(*page); });
    }
    page->push(cell);
    pages_.push_back(std::move(page));
  }

  void shrink_only_page() noexcept {
    try {
      pages_.replace(0, pages_[0].clone(std::bit_ceil(2 * size_)));
    } catch (const std::bad_alloc&) {
      // It keeps the larger page.
    }
  }

  /// Every page but the last is full, and none is empty. Only a lone first page has a smaller capacity.
  detail::PageTree<Page> pages_;
  std::size_t size_ = 0;
  std::size_t nulls_ = 0;
};

}  // namespace strcell

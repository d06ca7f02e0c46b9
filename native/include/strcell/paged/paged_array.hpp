#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <new>
#include <span>

#include "page_tree.hpp"

namespace strcell {

/// An array of plain values in a `PageTree`. Only a lone first page is smaller than the rest.
template <class T>
class PagedArray {
 public:
  PagedArray() noexcept = default;

  /// `fill(first, to)` writes the values from `first` on, on any thread.
  template <class Fill>
  PagedArray(std::size_t size, const Fill& fill, detail::Workers workers) : size_(size) {
    const std::size_t capacity = std::bit_ceil(std::clamp<std::size_t>(size, 4, page_size));
    pages_ = detail::PageTree<Page>::of(
        size / page_size + (size % page_size != 0 ? 1 : 0), workers, [&](std::size_t number) {
          detail::PageRef<Page> page = Page::create(capacity);
          fill(number * page_size, std::span(page->items(), std::min(page_size, size - number * page_size)));
          return page;
        });
  }

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  std::size_t memory_usage() const noexcept { return pages_.memory_usage(); }

  const T& operator[](std::size_t index) const noexcept {
    assert(index < size_);
    return pages_[index / page_size].items()[index % page_size];
  }

  /// Allocates only if the value's page is shared. After it, `truncate(index + 1)` cannot fail.
  T& unshared(std::size_t index) { return pages_.unshared(index / page_size).items()[index % page_size]; }

  /// The same for an array that has never been copied.
  T& own(std::size_t index) noexcept { return const_cast<T&>((*this)[index]); }

  void push_back(T value) {
    if (size_ == pages_.size() * page_size) {
      pages_.push_back(Page::create(size_ == 0 ? 4 : page_size));
    } else if (size_ < page_size && size_ == pages_[0].capacity) {
      pages_.replace(0, pages_[0].clone(2 * size_));
    }
    unshared(size_) = value;
    ++size_;
  }

  /// Adds values up to `size`. If it throws, some may stay.
  void grow_to(std::size_t size, T value) {
    while (size_ < size) {
      push_back(value);
      const std::size_t room = pages_[(size_ - 1) / page_size].capacity - 1 - (size_ - 1) % page_size;
      const std::size_t count = std::min(size - size_, room);
      std::fill_n(&unshared(size_ - 1) + 1, count, value);
      size_ += count;
    }
  }

  void truncate(std::size_t size) {
    if (size >= size_) return;
    pages_.truncate(size == 0 ? 0 : (size - 1) / page_size + 1);
    size_ = size;
    if (size == 0 || size >= page_size || 8 * size > pages_[0].capacity) return;
    try {
      pages_.replace(0, pages_[0].clone(std::bit_ceil(2 * size)));
    } catch (const std::bad_alloc&) {
      // It keeps the larger page.
    }
  }

 private:
  using Page = detail::PlainPage<T>;
  static constexpr std::size_t page_size = 1024;

  detail::PageTree<Page> pages_;
  std::size_t size_ = 0;
};

}  // namespace strcell

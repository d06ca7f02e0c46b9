#pragma once

#include <compare>
#include <cstddef>
#include <iterator>

namespace strcell::detail {

/// A random-access iterator over anything whose `[]` gives a `const T&`.
template <class Range, class T>
class IndexIterator {
 public:
  using iterator_category = std::random_access_iterator_tag;
  using value_type = T;
  using difference_type = std::ptrdiff_t;
  using pointer = const T*;
  using reference = const T&;

  IndexIterator() noexcept = default;
  IndexIterator(const Range* range, std::size_t index) noexcept : range_(range), index_(index) {}

  reference operator*() const noexcept { return (*range_)[index_]; }
  pointer operator->() const noexcept { return &**this; }
  reference operator[](difference_type step) const noexcept { return *(*this + step); }

  IndexIterator& operator+=(difference_type step) noexcept {
    index_ += static_cast<std::size_t>(step);
    return *this;
  }
  IndexIterator& operator-=(difference_type step) noexcept { return *this += -step; }
  IndexIterator& operator++() noexcept { return *this += 1; }
  IndexIterator& operator--() noexcept { return *this -= 1; }
  IndexIterator operator++(int) noexcept { return {range_, index_++}; }
  IndexIterator operator--(int) noexcept { return {range_, index_--}; }

  friend IndexIterator operator+(IndexIterator at, difference_type step) noexcept { return at += step; }
  friend IndexIterator operator+(difference_type step, IndexIterator at) noexcept { return at += step; }
  friend IndexIterator operator-(IndexIterator at, difference_type step) noexcept { return at -= step; }
  friend difference_type operator-(IndexIterator a, IndexIterator b) noexcept {
    return static_cast<difference_type>(a.index_ - b.index_);
  }
  friend bool operator==(IndexIterator a, IndexIterator b) noexcept { return a.index_ == b.index_; }
  friend std::strong_ordering operator<=>(IndexIterator a, IndexIterator b) noexcept {
    return a.index_ <=> b.index_;
  }

 private:
  const Range* range_ = nullptr;
  std::size_t index_ = 0;
};

}  // namespace strcell::detail

#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include "memory.hpp"
#include "word.hpp"

namespace strcell {

/// A growable array of plain values. Unlike `std::vector` it grows without holding two copies, leaves new
/// elements uninitialised, and asks for huge pages once it is large.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() noexcept = default;
  /// The elements are uninitialised.
  explicit Buffer(std::size_t size) { resize_exactly(size); }
  Buffer(std::size_t size, T value) : Buffer(size) { std::fill_n(data_, size, value); }
  Buffer(const Buffer& other) : Buffer(other.size_) {
    detail::move_bytes(data_, other.data_, size_ * detail::size_of<T>);
  }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() { detail::deallocate_array(data_, memory_usage()); }

  void swap(Buffer& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(capacity_, other.capacity_);
  }

  std::size_t size() const noexcept { return size_; }
  bool empty() const noexcept { return size_ == 0; }
  std::size_t memory_usage() const noexcept { return capacity_ * detail::size_of<T>; }

  T* data() noexcept { return data_; }
  const T* data() const noexcept { return data_; }
  T* begin() noexcept { return data_; }
  const T* begin() const noexcept { return data_; }
  T* end() noexcept { return data_ + size_; }
  const T* end() const noexcept { return data_ + size_; }

  T& operator[](std::size_t index) noexcept {
    assert(index < size_);
    return data_[index];
  }
  const T& operator[](std::size_t index) const noexcept {
    assert(index < size_);
    return data_[index];
  }

  /// After this, adding `count` elements cannot fail.
  void reserve_more(std::size_t count) {
    if (count > capacity_ - size_) [[unlikely]] {
      grow(count);
    }
  }

  void push_back(T value) {
    reserve_more(1);
    data_[size_++] = value;
  }

  T pop_back() noexcept {
    assert(size_ > 0);
    return data_[--size_];
  }

  /// Adds `count` uninitialised elements and returns the first.
  T* extend(std::size_t count) {
    reserve_more(count);
    size_ += count;
    return end() - count;
  }

  /// `values` must lie outside this buffer.
  void append(std::span<const T> values) {
    detail::move_bytes(extend(values.size()), values.data(), values.size_bytes());
  }

  void truncate(std::size_t size) noexcept {
    assert(size <= size_);
    size_ = size;
  }

  void clear() noexcept { size_ = 0; }

  /// Gives it `size` elements, all uninitialised.
  void reset(std::size_t size) {
    clear();
    extend(size);
  }

  /// Makes both the size and the capacity `size`. New elements are uninitialised.
  void resize_exactly(std::size_t size) {
    if (!try_set_capacity(size)) throw std::bad_alloc();
    size_ = size;
  }

  /// Keeps the larger allocation if the system has no smaller one to give.
  void shrink_to_fit() noexcept { try_set_capacity(size_); }

 private:
  static constexpr std::size_t max_size = PTRDIFF_MAX / detail::size_of<T>;

  void grow(std::size_t count) {
    if (count > max_size - size_) throw std::bad_alloc();
    const std::size_t grown = std::min(max_size, capacity_ + capacity_ / 2 + 4);
    if (!try_set_capacity(std::max(size_ + count, grown))) throw std::bad_alloc();
  }

  bool try_set_capacity(std::size_t capacity) noexcept {
    if (capacity == capacity_) return true;
    if (capacity > max_size) return false;
    void* memory = nullptr;
    if (capacity == 0) {
      detail::deallocate_array(data_, memory_usage());
    } else {
      memory = detail::try_reallocate_array(data_, memory_usage(), capacity * detail::size_of<T>);
      if (memory == nullptr) return false;
    }
    data_ = static_cast<T*>(memory);
    capacity_ = capacity;
    return true;
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace strcell

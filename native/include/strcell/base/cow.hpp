#pragma once

#include <new>
#include <utility>

#include "memory.hpp"
#include "ref_count.hpp"

namespace strcell {

/// A value that copies share until one of them writes. Different copies may be used on different threads.
template <class T>
class Cow {
 public:
  explicit Cow(T value)
      : node_(new (MallocHeap::allocate(sizeof(Node))) Node{detail::RefCount(), std::move(value)}) {}
  Cow(const Cow& other) noexcept : node_(other.node_) { node_->owners.retain(); }
  Cow& operator=(Cow other) noexcept {
    std::swap(node_, other.node_);
    return *this;
  }
  ~Cow() {
    if (!node_->owners.release()) return;
    node_->~Node();
    MallocHeap::deallocate(node_, sizeof(Node));
  }

  const T& read() const noexcept { return node_->value; }

  /// Copies the value first if it is shared.
  T& write() {
    if (!node_->owners.is_unique()) [[unlikely]] {
      *this = Cow(T(read()));
    }
    return node_->value;
  }

 private:
  static_assert(std::is_nothrow_move_constructible_v<T>);

  struct Node {
    detail::RefCount owners;
    T value;
  };

  Node* node_;
};

}  // namespace strcell

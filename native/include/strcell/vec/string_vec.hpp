#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/error.hpp"
#include "../cell/bytes.hpp"
#include "../cell/cell.hpp"
#include "../text/text.hpp"
#include "dedupe.hpp"
#include "sort.hpp"

namespace strcell {

/// One contiguous array of strings, for C++ programs. An entry may also be null. The JS collections are paged
/// instead (`PagedStrings`), and use the same kernels.
class StringVec {
 public:
  /// Indices are 32-bit, and one value is kept to mean "none".
  static constexpr std::size_t max_size = 0xFFFFFFFE;

  StringVec() noexcept = default;
  /// Shares the blocks of long strings.
  StringVec(const StringVec& other) : cells_(other.cells_), block_bytes_(other.block_bytes_) {
    if (block_bytes_ == 0) return;
    for (const Cell& cell : cells_) retain(cell);
  }
  StringVec(StringVec&& other) noexcept
      : cells_(std::move(other.cells_)), block_bytes_(std::exchange(other.block_bytes_, 0)) {}
  StringVec& operator=(StringVec other) noexcept {
    cells_.swap(other.cells_);
    std::swap(block_bytes_, other.block_bytes_);
    return *this;
  }
  ~StringVec() { truncate(0); }

  /// Each cell is as for `push_cell`.
  static StringVec of(std::span<const Cell> cells) {
    StringVec vec;
    vec.reserve_more(cells.size());
    for (const Cell& cell : cells) vec.push_cell(cell);
    return vec;
  }

  /// The entries at `indices`, which may repeat.
  StringVec take(std::span<const std::uint32_t> indices) const {
    StringVec vec;
    vec.reserve_more(indices.size());
    for (const std::uint32_t index : indices) vec.push_cell(at(index));
    return vec;
  }

  std::size_t size() const noexcept { return cells_.size(); }
  std::size_t memory_usage() const noexcept { return cells_.memory_usage() + block_bytes_; }
  std::span<const Cell> cells() const noexcept { return {cells_.data(), cells_.size()}; }
  const Cell& operator[](std::size_t index) const noexcept { return cells_[index]; }

  const Cell& at(std::size_t index) const {
    if (index >= size()) throw Error(ErrorCode::out_of_range, "the index is outside the vector");
    return cells_[index];
  }

  /// After this, adding `count` entries allocates only for their blocks.
  void reserve_more(std::size_t count) {
    if (count > max_size - size()) [[unlikely]] {
      throw Error(ErrorCode::capacity, "a collection holds at most 4,294,967,294 entries");
    }
    cells_.reserve_more(count);
  }

  void push(Text text) { push_owned(Bytes(text.view())); }
  void push_null() { push_owned(Bytes::null()); }

  /// Adds a canonical cell of UTF-8: one from another vector, whose block is then shared, or one from
  /// `Cell::borrowed`, whose bytes are copied.
  void push_cell(Cell cell) {
    if (!cell.is_inline()) return push_owned(own(cell));
    reserve_more(1);
    cells_.push_back(cell);
  }

  /// `cell` is as for `push_cell`.
  void set(std::size_t index, Cell cell) {
    const Cell old = at(index);
    cells_[index] = admit(own(cell));
    drop(old);
  }

  void truncate(std::size_t size) noexcept {
    for (std::size_t i = size; i < cells_.size() && block_bytes_ != 0; ++i) {
      if (i + 16 < cells_.size()) detail::prefetch(cells_[i + 16].data());
      drop(cells_[i]);
    }
    if (size < cells_.size()) cells_.truncate(size);
  }

  /// Removes each entry for which `unwanted(index)` holds, keeping the order of the rest.
  template <class Unwanted>
  void remove_if(const Unwanted& unwanted) noexcept {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Cell cell = cells_[i];
      const bool remove = unwanted(i);
      if (cell.is_heap() && remove) drop(cell);
      cells_[kept] = cell;
      kept += remove ? 0 : 1;
    }
    cells_.truncate(kept);
    shrink_to_fit();
  }

  void shrink_to_fit() noexcept { cells_.shrink_to_fit(); }

  /// Keeps the first occurrence of each string, in order.
  void dedupe() {
    const Buffer<bool> repeats = find_repeats(cells(), detail::threads_for(size()));
    remove_if([&](std::size_t index) { return repeats[index]; });
  }

  /// Byte order, which is code point order. Nulls go last.
  void sort() { reorder(sorted()); }

  /// The first half of `sort`, which only reads and so may run on another thread.
  Buffer<Cell> sorted() const { return sorted_cells(cells(), detail::threads_for(size())); }

  /// The second half: `cells` must be this vector's cells in another order.
  void reorder(Buffer<Cell> cells) noexcept {
    assert(cells.size() == size());
    cells_.swap(cells);
  }

 private:
  static void retain(const Cell& cell) noexcept {
    if (cell.is_heap()) detail::block::owners(cell.pointer()).retain();
  }

  static Bytes own(const Cell& cell) {
    if (cell.is_static() || cell.is_large()) return Bytes(cell.view());
    retain(cell);
    return Bytes::adopt(cell);
  }

  Cell admit(Bytes bytes) noexcept {
    if (bytes.cell().is_heap()) block_bytes_ += detail::block::total_size(bytes.capacity());
    return bytes.release();
  }

  void drop(const Cell& cell) noexcept {
    if (!cell.is_heap()) return;
    block_bytes_ -= detail::block::total_size(cell.capacity());
    detail::block::release<MallocHeap>(cell.pointer(), cell.capacity());
  }

  void push_owned(Bytes bytes) {
    reserve_more(1);
    cells_.push_back(admit(std::move(bytes)));
  }

  /// Canonical: inline whenever the content fits, and never static. Each heap cell holds one reference.
  Buffer<Cell> cells_;
  /// The total size of the blocks that `cells_` refer to.
  std::size_t block_bytes_ = 0;
};

}  // namespace strcell

#pragma once

#include <algorithm>
#include <cassert>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "../base/error.hpp"
#include "../base/memory.hpp"
#include "block.hpp"
#include "cell.hpp"
#include "literal.hpp"
#include "string_reads.hpp"

namespace strcell {

/// Refuses a size that no cell can hold. Sizes are summed in 64 bits, so they cannot wrap on 32-bit.
inline std::size_t checked_size(std::uint64_t size) {
  if (size > Cell::max_size) [[unlikely]] {
    throw Error(ErrorCode::capacity, sizeof(void*) == 8 ? "one string holds at most 4,294,967,280 bytes"
                                                        : "one string holds at most 2,147,483,632 bytes");
  }
  return static_cast<std::size_t>(size);
}

inline std::size_t checked_product(std::uint64_t size, std::uint64_t count) {
  return checked_size(std::uint64_t{checked_size(size)} * checked_size(count));
}

/// Refuses bytes that C would see only a part of.
inline void check_no_nul(std::string_view bytes) {
  const std::size_t nul = bytes.find('\0');
  if (nul != std::string_view::npos)
    throw Error(ErrorCode::interior_nul, "a C string cannot hold the NUL", nul);
}

template <class Heap>
class Terminated;

/// Any bytes in one cell, inline or in a copy-on-write block from `Heap`. Copies are O(1), and different
/// copies may be used on different threads.
template <class Heap>
class BasicBytes : public StringReads<BasicBytes<Heap>> {
 public:
  BasicBytes() noexcept = default;

  /// Inline if the bytes fit, else in a block of exactly their size.
  explicit BasicBytes(std::string_view bytes)
      : cell_(Cell::fits_inline(bytes) ? Cell::inlined(bytes)
                                       : copy_to_heap(bytes, checked_size(bytes.size()))) {}

  template <detail::SourceFor<BasicBytes> Source>
  explicit(detail::CellString<Source>) BasicBytes(const Source& bytes) : BasicBytes(std::string_view(bytes)) {
    if (detail::lacks_value(bytes)) cell_ = Cell::null();
  }

  BasicBytes(const BasicBytes& other) noexcept : cell_(other.cell_) {
    if (cell_.is_heap()) detail::block::owners(cell_.pointer()).retain();
  }
  BasicBytes(BasicBytes&& other) noexcept : cell_(other.release()) {}
  BasicBytes& operator=(BasicBytes other) noexcept {
    swap(other);
    return *this;
  }
  ~BasicBytes() {
    if (cell_.is_heap()) detail::block::release<Heap>(cell_.pointer(), cell_.capacity());
  }

  /// Borrows a literal until the first write. A short one is inlined instead.
  static BasicBytes from_static(Literal literal) noexcept {
    assert(*(literal.view().data() + literal.view().size()) == '\0');
    return adopt(Cell::borrowed(literal.view()));
  }

  /// Copies an array that could change or die, less its last byte.
  template <std::size_t Size>
  static BasicBytes from_static(char (&array)[Size]) {
    return BasicBytes(std::string_view(array, Size - 1));
  }

  /// The `size` bytes that `write(to)` writes: inline if they fit, else in a block of exactly their size.
  template <class Write>
  static BasicBytes build(std::size_t size, const Write& write) {
    if (size <= Cell::width) {
      char staged[Cell::width];
      write(staged);
      return BasicBytes(std::string_view(staged, size));
    }
    char* content = detail::block::create<Heap>(checked_size(size));
    // It owns the block from here, in case `write` throws.
    BasicBytes bytes = adopt(sealed(content, 0, size));
    write(content);
    bytes.cell_ = sealed(content, size, size);
    return bytes;
  }

  /// No value, which reads as empty. An edit gives it one.
  static BasicBytes null() noexcept { return adopt(Cell::null()); }

  /// Takes over the reference that `cell` holds. The inverse of `release`.
  static BasicBytes adopt(Cell cell) noexcept {
    BasicBytes bytes;
    bytes.cell_ = cell;
    return bytes;
  }
  [[nodiscard]] Cell release() noexcept { return std::exchange(cell_, Cell::empty()); }

  const Cell& cell() const noexcept { return cell_; }
  std::string_view view() const noexcept { return cell_.view(); }
  std::size_t size() const noexcept { return cell_.size(); }
  std::size_t capacity() const noexcept { return cell_.capacity(); }
  bool empty() const noexcept { return size() == 0; }
  bool has_value() const noexcept { return !cell_.is_null(); }
  bool is_inline() const noexcept { return cell_.is_inline(); }
  bool is_shared() const noexcept { return cell_.is_heap() && !owns_block(); }

  void swap(BasicBytes& other) noexcept { std::swap(cell_, other.cell_); }
  friend void swap(BasicBytes& a, BasicBytes& b) noexcept { a.swap(b); }

  /// A C string that owns its bytes, in O(1) and with no allocation. It changes and invalidates nothing.
  Terminated<Heap> terminated() const { return Terminated<Heap>(*this); }

  /// Null for no value. A full inline cell has no room for the NUL and moves to the heap, which invalidates
  /// every earlier `view()`, `data()`, iterator and `Text` of this string. `terminated()` does not.
  const char* c_str() {
    check_no_nul(view());
    if (is_inline() && size() == Cell::width) move_to_heap();
    return cell_.data();
  }

  /// The one step behind every edit: `write(from, to)` puts `new_size` bytes at `to`, given the old content
  /// at `from`. The two are the same address when the block is unshared and large enough. `write` must not
  /// throw.
  template <class Write>
  void rewrite(std::uint64_t new_size, Write&& write) {
    const std::size_t size = checked_size(new_size);
    if (owns_block() && size <= capacity()) {
      write(cell_.data(), cell_.pointer());
      cell_ = sealed(cell_.pointer(), size, capacity());
    } else if (!cell_.is_heap() && size <= Cell::width) {
      char staged[Cell::width];
      write(cell_.data(), staged);
      *this = BasicBytes(std::string_view(staged, size));
    } else {
      const std::size_t capacity = capacity_for(size);
      char* content = detail::block::create<Heap>(capacity);
      write(cell_.data(), content);
      *this = adopt(sealed(content, size, capacity));
    }
    assert(cell_.is_well_formed());
  }

  /// Replaces `[start, end)` with `count` bytes that `fill(to)` writes. It must not read this string.
  template <class Fill>
  void splice(std::size_t start, std::size_t end, std::size_t count, Fill&& fill) {
    if (start > end || end > size()) throw Error(ErrorCode::out_of_range, "the range is outside the string");
    if (start == end && count == 0 && has_value()) return;
    const std::size_t tail = size() - end;
    rewrite(std::uint64_t{start} + count + tail, [&](const char* from, char* to) {
      detail::move_bytes(to, from, start);
      detail::move_bytes(to + start + count, from + end, tail);
      fill(to + start);
    });
  }

  /// `bytes` may be a part of this string.
  void replace_between(std::size_t start, std::size_t end, std::string_view bytes) {
    const bool moves_tail = end != size();
    const auto source = moves_tail ? held_apart(bytes) : BasicBytes<MallocHeap>::borrow(bytes);
    splice(start, end, bytes.size(),
           [&](char* to) { detail::move_bytes(to, source.cell().data(), bytes.size()); });
  }

  void erase_between(std::size_t start, std::size_t end) { replace_between(start, end, {}); }

  BasicBytes& append(std::string_view bytes) {
    if (!cell_.try_append(bytes)) replace_between(size(), size(), bytes);
    return *this;
  }
  BasicBytes& append(const char* bytes, std::size_t size) { return append({bytes, size}); }
  BasicBytes& operator+=(std::string_view bytes) { return append(bytes); }
  BasicBytes& operator+=(char c) { return append({&c, 1}); }
  void push_back(char c) { *this += c; }
  /// It would be cut to its lowest byte.
  template <std::same_as<char32_t> Wide>
  void operator+=(Wide) = delete;
  template <std::same_as<char32_t> Wide>
  void push_back(Wide) = delete;

  void pop_back() {
    if (empty()) throw Error(ErrorCode::out_of_range, "the string is empty");
    truncate(size() - 1);
  }

  /// Keeps only `[start, end)`.
  void keep(std::size_t start, std::size_t end) {
    if (start > end || end > size()) throw Error(ErrorCode::out_of_range, "the range is outside the string");
    if (end - start == size()) return;
    rewrite(end - start,
            [&](const char* from, char* to) { detail::move_bytes(to, from + start, end - start); });
  }

  void truncate(std::size_t size) { keep(0, std::min(size, this->size())); }
  void clear() { truncate(0); }

  /// Makes room for `additional` more bytes, in a block that is not shared.
  void reserve_more(std::uint64_t additional) {
    const std::size_t needed = checked_size(std::uint64_t{size()} + checked_size(additional));
    if (needed > capacity()) {
      set_capacity(capacity_for(needed));
    } else if (additional != 0 && is_shared()) {
      set_capacity(needed);
    }
  }

  /// Lowers the capacity to `capacity` or to the size, whichever is larger, and goes inline if that fits.
  void shrink_to(std::size_t capacity) {
    if (!cell_.is_heap() || (capacity <= Cell::width && try_inline())) return;
    const std::size_t target = std::max({capacity, size(), Cell::width});
    if (target < this->capacity()) set_capacity(target);
  }
  void shrink_to_fit() { shrink_to(0); }

  /// True if the string is inline afterwards.
  bool try_inline() noexcept {
    if (cell_.is_heap() && Cell::fits_inline(view())) *this = adopt(Cell::inlined(view()));
    return is_inline();
  }

  void move_to_heap() {
    if (!cell_.is_heap()) set_capacity(size());
  }

  /// `bytes` in a form that outlasts an edit of this string: a copy if they are a part of it, else a borrow.
  BasicBytes<MallocHeap> held_apart(std::string_view bytes) const {
    const std::less<> before;
    const char* start = cell_.data();
    const bool overlaps = before(bytes.data(), start + std::max(size(), capacity())) &&
                          before(start, bytes.data() + bytes.size());
    return overlaps ? BasicBytes<MallocHeap>(bytes) : BasicBytes<MallocHeap>::borrow(bytes);
  }

  friend bool operator==(const BasicBytes& a, const BasicBytes& b) noexcept { return a.cell_ == b.cell_; }
  friend std::strong_ordering operator<=>(const BasicBytes& a, const BasicBytes& b) noexcept {
    return a.cell_ <=> b.cell_;
  }

 private:
  template <class>
  friend class BasicBytes;
  friend StringReads<BasicBytes>;

  BasicBytes copy_between(std::size_t start, std::size_t end) const {
    return BasicBytes(view().substr(start, end - start));
  }

  /// Private because the result need not end in a NUL.
  static BasicBytes borrow(std::string_view bytes) {
    checked_size(bytes.size());
    return adopt(Cell::borrowed(bytes));
  }

  static Cell sealed(char* content, std::size_t size, std::size_t capacity) noexcept {
    content[size] = '\0';
    return Cell::on_heap({content, size}, capacity);
  }

  static Cell copy_to_heap(std::string_view bytes, std::size_t capacity) {
    char* content = detail::block::create<Heap>(capacity);
    detail::move_bytes(content, bytes.data(), bytes.size());
    return sealed(content, bytes.size(), capacity);
  }

  bool owns_block() const noexcept {
    return cell_.is_heap() && detail::block::owners(cell_.pointer()).is_unique();
  }

  /// Growth is 1.5x. The private copy of a shared block keeps only the spare room that growth would give it.
  std::size_t capacity_for(std::size_t size) const noexcept {
    const auto grown = [](std::uint64_t from) {
      return static_cast<std::size_t>(std::min<std::uint64_t>(from + from / 2, Cell::max_size));
    };
    const std::size_t wanted = size > capacity() ? grown(capacity()) : std::min(capacity(), grown(size));
    return std::max({wanted, size, Cell::width});
  }

  void set_capacity(std::size_t capacity) {
    *this = adopt(copy_to_heap(view(), std::max(capacity, Cell::width)));
  }

  /// A heap cell holds one reference to its block, whose capacity is at least `Cell::width`.
  Cell cell_ = Cell::empty();
};

/// A string's bytes and a NUL, as they were when `terminated()` was called.
template <class Heap>
class Terminated {
 public:
  explicit Terminated(const BasicBytes<Heap>& bytes) : bytes_(bytes) {
    check_no_nul(bytes.view());
    if (bytes.is_inline()) bytes.view().copy(short_copy_, Cell::width);
  }

  /// Valid while this object is. Null for no value.
  const char* c_str() const noexcept { return bytes_.is_inline() ? short_copy_ : bytes_.data(); }

 private:
  BasicBytes<Heap> bytes_;
  char short_copy_[Cell::width + 1] = {};
};

using Bytes = BasicBytes<MallocHeap>;

static_assert(sizeof(Bytes) == sizeof(Cell));

}  // namespace strcell

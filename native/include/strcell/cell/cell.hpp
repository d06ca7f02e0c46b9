// The cell: three words (N bytes) whose last byte is a tag.
//
//   tag          form
//   0xC0 + n     n <= N-2 bytes inline, zero-padded, so a NUL follows them
//   0x00         N-1 bytes inline; the tag is the NUL
//   0x01..0xBF   N bytes inline; the tag is the last byte (UTF-8 never ends higher)
//   0xD8         heap: a shared, NUL-terminated block (block.hpp)
//   0xD9         static: borrowed bytes
//   0xDA         large: a collection's string of over 1 KiB, in a block of its own (paged/cell_page.hpp)
//   0xFF         no value
//
//   heap and static, 64-bit:  | prefix 8 | pointer 8 | length 4 | capacity 3 | tag 1 |
//   heap and static, 32-bit:             | pointer 4 | length 4 | capacity 3 | tag 1 |
//
// Length and capacity are little-endian on every machine. The prefix is the first 8 content bytes,
// zero-padded: where an inline cell has them, so that most comparisons follow no pointer.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "../base/word.hpp"
#include "block.hpp"
#include "equal_pieces.hpp"

namespace strcell {

/// The bits of a string, with no ownership: copying a `Cell` does not touch its block. `BasicBytes` and the
/// collections own cells.
class Cell {
 public:
  static constexpr std::size_t width = 3 * sizeof(void*);
  /// Leaves room for a block's header and NUL below 4 GiB (2 GiB on 32-bit).
  static constexpr std::size_t max_size = sizeof(void*) == 8 ? 0xFFFFFFF0 : 0x7FFFFFF0;
  static constexpr bool has_prefix = sizeof(void*) == 8;

  static constexpr std::uint8_t short_tag = 0xC0;
  static constexpr std::uint8_t heap_tag = 0xD8;
  static constexpr std::uint8_t static_tag = 0xD9;
  static constexpr std::uint8_t large_tag = 0xDA;
  static constexpr std::uint8_t null_tag = 0xFF;

  static constexpr std::size_t tag_offset = width - 1;
  static constexpr std::size_t capacity_offset = width - 4;
  static constexpr std::size_t length_offset = width - 8;
  static constexpr std::size_t pointer_offset = length_offset - sizeof(void*);

  static Cell empty() noexcept { return tagged(short_tag); }
  static Cell null() noexcept { return tagged(null_tag); }

  static constexpr bool fits_inline(std::string_view bytes) noexcept {
    if (bytes.size() != width) return bytes.size() < width;
    return bytes.back() != '\0' && detail::byte(bytes.back()) < short_tag;
  }

  static Cell inlined(std::string_view bytes) noexcept {
    assert(fits_inline(bytes));
    const char* from = bytes.data();
    const std::size_t size = bytes.size();
    Cell cell{};
    if constexpr (width == 24) {
      // Whole words, from overlapping loads: a memcpy of unknown length would be a call.
      using Word = std::uint64_t;
      const auto last = [&](std::size_t count) {
        return detail::load_le<Word>(from + size - 8) >> (64 - 8 * count);
      };
      const Word first = size >= 8 ? detail::load_le<Word>(from) : detail::load_partial_le(from, size);
      const Word second = size >= 16 ? detail::load_le<Word>(from + 8) : size > 8 ? last(size - 8) : 0;
      const Word third = (size > 16 ? last(size - 16) : 0) | Word{length_tag(size)} << 56;
      detail::store_le(cell.bytes_, first);
      detail::store_le(cell.bytes_ + 8, second);
      detail::store_le(cell.bytes_ + width - 8, third);
    } else {
      detail::move_bytes(cell.bytes_, from, size);
      if (size < width) cell.set_tag(length_tag(size));
    }
    return cell;
  }

  /// Like `inlined` with no branch, for `size < width` where `width` bytes at `from` may be read.
  static Cell inlined_from_window(const char* from, std::size_t size) noexcept {
    assert(size < width);
    return inlined_from_words(size,
                              [from](std::size_t at) { return detail::load<std::uintptr_t>(from + at); });
  }

  /// The same for any content that fits inline, where `word_at(offset)` reads the window.
  template <class WordAt>
  static Cell inlined_from_words(std::size_t size, const WordAt& word_at) noexcept {
    static constexpr auto masks = [] {
      std::array<std::uint8_t, 2 * width> ones_then_zeros{};
      for (std::size_t i = 0; i < width; ++i) ones_then_zeros[i] = 0xFF;
      return ones_then_zeros;
    }();
    using Word = std::uintptr_t;
    Cell cell;
    for (std::size_t at = 0; at < width; at += sizeof(Word)) {
      Word word = word_at(at) & detail::load<Word>(masks.data() + width - size + at);
      if (at == width - sizeof(Word)) {
        word |= Word{length_tag(size)} << (detail::little_endian ? 8 * sizeof(Word) - 8 : 0);
      }
      detail::store(cell.bytes_ + at, word);
    }
    return cell;
  }

  /// The canonical form of `bytes` without a copy: inline if they fit, else static. Valid while they are.
  static Cell borrowed(std::string_view bytes) noexcept {
    return fits_inline(bytes) ? inlined(bytes) : pointing(static_tag, bytes, 0);
  }

  /// `content` starts a block of `capacity` bytes.
  static Cell on_heap(std::string_view content, std::size_t capacity) noexcept {
    return pointing(heap_tag, content, std::min<std::size_t>(capacity, detail::block::spill_sentinel));
  }

  static Cell large(std::string_view content) noexcept { return pointing(large_tag, content, 0); }

  /// Appends to an inline cell, if that leaves it short enough for a tag of its own. `more` may be a part of
  /// it.
  bool try_append(std::string_view more) noexcept {
    const std::size_t size = static_cast<std::uint8_t>(tag() - short_tag);
    if (more.size() > width - 2 || size + more.size() > width - 2) return false;
    more.size() == 1 ? void(bytes_[size] = more[0])
                     : detail::move_bytes(bytes_ + size, more.data(), more.size());
    set_tag(length_tag(size + more.size()));
    return true;
  }

  /// For a cell that is not inline, whose content has been copied to `content`.
  void point_to(const char* content) noexcept { detail::store(bytes_ + pointer_offset, content); }

  std::uint8_t tag() const noexcept { return detail::byte(bytes_[tag_offset]); }
  bool is_inline() const noexcept { return tag() <= short_tag + width - 2; }
  bool is_heap() const noexcept { return tag() == heap_tag; }
  bool is_static() const noexcept { return tag() == static_tag; }
  bool is_large() const noexcept { return tag() == large_tag; }
  bool is_null() const noexcept { return tag() == null_tag; }

  /// 0 for no value.
  std::size_t size() const noexcept {
    const std::size_t short_size = static_cast<std::uint8_t>(tag() - short_tag);
    const std::size_t inline_size = std::min(short_size, width) - (tag() == 0 ? 1 : 0);
    return is_inline() ? inline_size : length_field();
  }

  const char* data() const noexcept { return is_inline() ? bytes_ : pointer(); }
  std::string_view view() const noexcept { return {data(), size()}; }

  /// Not for an inline cell.
  char* pointer() const noexcept { return detail::load<char*>(bytes_ + pointer_offset); }

  bool capacity_is_spilled() const noexcept { return capacity_field() == detail::block::spill_sentinel; }

  /// The bytes it can hold without allocating: 0 when static, since any write copies.
  std::size_t capacity() const noexcept {
    if (is_inline()) return width;
    return capacity_is_spilled() ? detail::block::spilled_capacity(pointer()) : capacity_field();
  }

  /// The cell's own bytes. An inline string starts here.
  const char* bits() const noexcept { return bytes_; }

  bool same_bits(const Cell& other) const noexcept { return std::memcmp(bytes_, other.bytes_, width) == 0; }

  /// Compares content, whatever the two forms are. No value equals only itself.
  friend bool operator==(const Cell& a, const Cell& b) noexcept {
    if (a.is_inline() && b.is_inline()) return a.same_bits(b);
    // No value has a length of 0, and so goes the general way.
    const std::size_t size = a.length_field();
    if (a.is_inline() || b.is_inline() || size < 16) return a.equals_in_any_form(b);
    if (size != b.length_field() || (has_prefix && a.prefix() != b.prefix())) return false;
    if (size > 64) return a.pointer() == b.pointer() || std::memcmp(a.pointer(), b.pointer(), size) == 0;
    return detail::equal_pieces(a.pointer(), b.pointer(), size);
  }

  /// Byte order, with no value last.
  friend std::strong_ordering operator<=>(const Cell& a, const Cell& b) noexcept {
    if (a.is_null() || b.is_null()) return a.is_null() <=> b.is_null();
    if (has_prefix && a.prefix() != b.prefix()) return a.prefix() <=> b.prefix();
    return a.view().compare(b.view()) <=> 0;
  }

  /// Whether the invariants at the top of this file hold. Debug builds check them after each edit.
  bool is_well_formed() const noexcept {
    if (is_null()) return same_bits(null());
    if (is_inline()) return same_bits(inlined(view()));
    if (is_static() || is_large()) return same_bits(pointing(tag(), view(), 0));
    return is_heap() && size() <= capacity() && data()[size()] == '\0' &&
           same_bits(on_heap(view(), capacity()));
  }

 private:
  /// Out of line, so that `==` is small enough to be inlined.
  STRCELL_NOINLINE bool equals_in_any_form(const Cell& other) const noexcept {
    if (is_null() || other.is_null()) return is_null() && other.is_null();
    if ((has_prefix && prefix() != other.prefix()) || size() != other.size()) return false;
    return data() == other.data() || view() == other.view();
  }

  /// What an inline string of `size` bytes adds to its last byte.
  static constexpr std::uint8_t length_tag(std::size_t size) noexcept {
    return size < width - 1 ? static_cast<std::uint8_t>(short_tag + size) : 0;
  }

  static Cell tagged(std::uint8_t tag) noexcept {
    Cell cell{};
    cell.set_tag(tag);
    return cell;
  }

  static Cell pointing(std::uint8_t tag, std::string_view content, std::size_t capacity_field) noexcept {
    assert(content.size() <= max_size);
    Cell cell;
    if constexpr (has_prefix) {
      detail::store_le(cell.bytes_,
                       detail::load_partial_le(content.data(), std::min<std::size_t>(content.size(), 8)));
    }
    detail::store(cell.bytes_ + pointer_offset, content.data());
    detail::store_le(cell.bytes_ + length_offset, std::uint64_t{content.size()} |
                                                      std::uint64_t{capacity_field} << 32 |
                                                      std::uint64_t{tag} << 56);
    return cell;
  }

  void set_tag(std::uint8_t tag) noexcept { bytes_[tag_offset] = static_cast<char>(tag); }
  std::uint64_t prefix() const noexcept { return detail::load_be<std::uint64_t>(bytes_); }
  std::size_t length_field() const noexcept { return detail::load_le<std::uint32_t>(bytes_ + length_offset); }
  std::uint32_t capacity_field() const noexcept {
    return detail::load_le<std::uint32_t>(bytes_ + capacity_offset) & 0xFFFFFF;
  }

  alignas(void*) char bytes_[width];
};

namespace detail {

/// A quarter of all cells lie across two cache lines.
inline void prefetch_cell(const Cell& cell) noexcept {
  prefetch(cell.bits());
  prefetch(cell.bits() + Cell::tag_offset);
}

/// Its first three cache lines.
inline void prefetch_content(const Cell& cell) noexcept {
  if (cell.is_inline() || cell.is_null()) return;
  prefetch(cell.pointer());
  prefetch(cell.pointer() + std::min<std::size_t>(cell.size(), 64));
  prefetch(cell.pointer() + std::min<std::size_t>(cell.size(), 128));
}

}  // namespace detail

static_assert(sizeof(Cell) == (sizeof(void*) == 8 ? 24 : 12));
static_assert(std::is_trivially_copyable_v<Cell> && std::is_trivially_default_constructible_v<Cell>);

}  // namespace strcell

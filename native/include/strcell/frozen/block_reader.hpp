#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "format.hpp"

namespace strcell::frozen {

/// A key is the one before it, less `drop` bytes at its end, and then `added`.
struct Edit {
  std::size_t drop;
  std::string_view added;
};

/// Reads a block: its head, and then its edits. Whatever the bytes are, it stays inside the block and the
/// list.
class BlockReader {
 public:
  BlockReader() noexcept = default;
  BlockReader(std::string_view block, std::string_view edits) noexcept
      : at_(block.data()), end_(block.data() + block.size()), edits_(edits) {}

  std::size_t bytes_left() const noexcept { return static_cast<std::size_t>(end_ - at_); }

  std::string_view head() { return bytes(number()); }

  /// `size_before` is that of the key before.
  Edit next(std::size_t size_before) {
    const Edit edit = read_edit();
    if (edit.drop > size_before) refuse_structure();
    return edit;
  }

  /// Unsigned LEB128, of at most 32 bits.
  std::size_t number() {
    std::uint64_t value = 0;
    for (std::size_t shift = 0; shift < 7 * detail::max_leb128_size; shift += 7) {
      const std::uint64_t part = next_byte();
      value |= (part & 0x7F) << shift;
      if (part < 0x80 && value <= UINT32_MAX) return static_cast<std::size_t>(value);
    }
    refuse_structure();
  }

 private:
  Edit read_edit() {
    const std::size_t code = next_byte();
    if (code >= first_literal) {
      const std::size_t size = code == long_literal ? number() : code - first_literal + 1;
      const std::size_t drop = number();
      return {drop, bytes(size)};
    }
    // The two sizes of code mix at random, so there is no branch between them. A byte follows every block.
    const std::size_t is_long = code >= first_long_code ? 1 : 0;
    const std::size_t extra = (code - first_long_code) * 255 + detail::byte(*at_);
    const std::size_t offset = (code + (extra & (0 - is_long))) * edit_size;
    if (is_long > bytes_left() || offset >= edits_.size()) refuse_structure();
    at_ += is_long;
    const char* listed = edits_.data() + offset;
    const std::size_t size = detail::byte(listed[1]);
    if (size > max_listed_bytes) refuse_structure();
    return {detail::byte(listed[0]), {listed + 2, size}};
  }

  std::size_t next_byte() { return detail::byte(bytes(1)[0]); }

  std::string_view bytes(std::size_t size) {
    if (size > bytes_left()) refuse_structure();
    at_ += size;
    return {at_ - size, size};
  }

  const char* at_ = nullptr;
  const char* end_ = nullptr;
  std::string_view edits_;
};

}  // namespace strcell::frozen

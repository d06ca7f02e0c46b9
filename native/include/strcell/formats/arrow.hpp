// Strings to and from the buffers of Apache Arrow's columnar format. Offsets are in the machine's byte order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../paged/paged_strings.hpp"

namespace strcell::arrow {

/// A bit for each entry, from bit `offset` on, that is 0 for a null. Empty if there are no nulls.
struct Validity {
  std::string_view bitmap;
  std::size_t offset = 0;

  bool is_null(std::size_t index) const {
    if (bitmap.empty()) return false;
    const std::uint64_t bit = std::uint64_t{offset} + index;
    if (bit < offset || bit / 8 >= bitmap.size()) {
      throw Error(ErrorCode::out_of_range, "the column's null bitmap is too short");
    }
    return (detail::byte(bitmap[static_cast<std::size_t>(bit / 8)]) >> bit % 8 & 1) == 0;
  }
};

/// `[begin, end)` of a column's data, which must be UTF-8.
inline Text text_between(std::string_view data, std::int64_t begin, std::int64_t end) {
  if (begin < 0 || end < begin || static_cast<std::uint64_t>(end) > data.size()) {
    throw Error(ErrorCode::out_of_range, "the column's offsets point outside its data");
  }
  return data.substr(static_cast<std::size_t>(begin), static_cast<std::size_t>(end - begin));
}

/// Appends a Utf8 column, or with a 64-bit `Offset` a LargeUtf8 one. If it throws, the entries before the
/// bad one stay.
template <class Offset>
void append_column(PagedStrings& to, std::size_t count, std::string_view offsets, std::string_view data,
                   const Validity& validity) {
  if (count != 0 && count >= offsets.size() / sizeof(Offset)) {
    throw Error(ErrorCode::out_of_range, "the column has too few offsets");
  }
  to.check_room(count);
  const auto offset = [&](std::size_t i) {
    return detail::load<Offset>(offsets.data() + i * sizeof(Offset));
  };
  for (std::size_t i = 0; i < count; ++i) {
    validity.is_null(i) ? to.push_null() : to.push(text_between(data, offset(i), offset(i + 1)));
  }
}

/// Appends a Utf8View column, where `buffer_at(index)` gives a data buffer. A view is a size, then either up
/// to 12 bytes, or a prefix, the index of a buffer and an offset into it.
template <class BufferAt>
void append_views(PagedStrings& to, std::size_t count, std::string_view views, const BufferAt& buffer_at,
                  const Validity& validity) {
  constexpr std::size_t view_size = 16;
  if (count > views.size() / view_size) throw Error(ErrorCode::out_of_range, "the column has too few views");
  to.check_room(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::string_view view = views.substr(i * view_size, view_size);
    const auto field = [&](std::size_t at) -> std::int64_t { return detail::load<std::int32_t>(&view[at]); };
    if (validity.is_null(i)) {
      to.push_null();
    } else if (field(0) <= 12) {
      to.push(text_between(view, 4, 4 + field(0)));
    } else {
      to.push(text_between(buffer_at(static_cast<std::uint32_t>(field(8))), field(12), field(12) + field(0)));
    }
  }
}

/// Appends a dictionary-encoded column. Its indices are unsigned, and a null's may be anything.
inline void append_encoded(PagedStrings& to, const PagedStrings& dictionary,
                           std::span<const std::uint32_t> indices, const Validity& validity) {
  to.check_room(indices.size());
  for (std::size_t i = 0; i < indices.size(); ++i) {
    validity.is_null(i) ? to.push_null() : to.push_cell(dictionary.at(indices[i]));
  }
}

/// Writes the offsets of as many entries from `start` on as `offsets` has room for and 32 bits can reach, and
/// returns how many that is. `offsets` has one more element than strings.
inline std::size_t write_offsets(const PagedStrings& strings, std::size_t start,
                                 std::span<std::uint32_t> offsets) noexcept {
  std::size_t count = 0;
  std::uint64_t total = 0;
  if (!offsets.empty()) offsets[0] = 0;
  for (; start < strings.size() && count < strings.size() - start && count + 1 < offsets.size(); ++count) {
    total += strings[start + count].size();
    if (total > INT32_MAX) break;
    offsets[count + 1] = static_cast<std::uint32_t>(total);
  }
  return count;
}

/// Writes the strings end to end, and sets their bits in a zeroed bitmap. Returns the number of nulls.
inline std::size_t write_data(const PagedStrings& strings, std::size_t start, std::size_t end,
                              std::span<char> data, std::span<std::uint8_t> bitmap) {
  std::size_t nulls = 0;
  for (std::size_t i = 0; start + i < end; ++i) {
    const Cell& cell = strings.at(start + i);
    const std::string_view text = cell.view();
    if (text.size() > data.size() || i / 8 >= bitmap.size()) {
      throw Error(ErrorCode::capacity, "the column's buffers are too small");
    }
    detail::move_bytes(data.data(), text.data(), text.size());
    data = data.subspan(text.size());
    nulls += cell.is_null() ? 1 : 0;
    bitmap[i / 8] |= cell.is_null() ? 0 : 1U << i % 8;
  }
  return nulls;
}

}  // namespace strcell::arrow

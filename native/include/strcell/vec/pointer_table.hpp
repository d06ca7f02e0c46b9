// A `char**` over the strings of a vector.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../cell/bytes.hpp"
#include "../paged/paged_strings.hpp"

namespace strcell {
namespace detail {

inline bool lacks_nul(const Cell& cell) noexcept { return cell.is_inline() && cell.size() == Cell::width; }

}  // namespace detail

/// The bytes that `write_pointer_table` needs: the pointers, a null one, and a terminated copy of each
/// string that fills its cell.
inline std::uint64_t pointer_table_size(const PagedStrings& strings) noexcept {
  std::uint64_t size = (std::uint64_t{strings.size()} + 1) * sizeof(char*);
  for (const Cell& cell : strings) size += detail::lacks_nul(cell) ? Cell::width + 1 : 0;
  return size;
}

/// Writes a null-terminated table of pointers into the pages of `strings`, valid until that
/// changes. Stops at an entry that is null or holds a NUL and returns its index; else returns the count.
inline std::size_t write_pointer_table(const PagedStrings& strings, std::span<char> table) {
  if (table.size() < pointer_table_size(strings)) throw Error(ErrorCode::capacity, "the table is too small");
  char* copies = table.data() + (strings.size() + 1) * sizeof(char*);
  for (std::size_t i = 0; i < strings.size(); ++i) {
    const Cell& cell = strings[i];
    if (cell.is_null() || cell.view().find('\0') != std::string_view::npos) return i;
    const char* content = cell.data();
    if (detail::lacks_nul(cell)) {
      detail::store(copies, cell);
      copies[Cell::width] = '\0';
      content = copies;
      copies += Cell::width + 1;
    }
    detail::store(table.data() + i * sizeof(char*), content);
  }
  detail::store<const char*>(table.data() + strings.size() * sizeof(char*), nullptr);
  return strings.size();
}

/// For a table that has room for `count` pointers and a null one, and then strings that each end in a NUL:
/// writes the pointers. False if there are more strings or fewer.
inline bool point_at_strings(std::span<char> table, std::size_t count) noexcept {
  if (count >= table.size() / sizeof(char*)) return false;
  std::string_view rest(table.data(), table.size());
  rest.remove_prefix((count + 1) * sizeof(char*));
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t size = rest.find('\0');
    if (size == std::string_view::npos) return false;
    detail::store(table.data() + i * sizeof(char*), rest.data());
    rest.remove_prefix(size + 1);
  }
  detail::store<const char*>(table.data() + count * sizeof(char*), nullptr);
  return rest.empty();
}

}  // namespace strcell

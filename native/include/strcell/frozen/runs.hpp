// A frozen file's entries in the form that the live collections take.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string_view>

#include "../base/buffer.hpp"
#include "../cell/cell.hpp"
#include "../table/string_table.hpp"
#include "../text/utf8.hpp"
#include "cursor.hpp"

namespace strcell::frozen {

inline void check_utf8(std::string_view text) {
  if (utf8::find_invalid(text) != utf8::npos) refuse("the frozen file holds invalid UTF-8");
}

/// Calls `visit(cells, rank)` for each run of keys, in order. The cells borrow copies that last for that
/// call.
template <class Visit>
void for_each_run(const Reader& reader, const Visit& visit) {
  Cursor cursor(reader);
  Buffer<char> bytes;
  std::array<std::size_t, 256> ends;
  std::array<Cell, 256> cells;
  for (std::size_t first = 0; first < reader.size();) {
    bytes.clear();
    const std::size_t count = reader.guarded([&] {
      std::size_t taken = 0;
      for (; taken < ends.size() && first + taken < reader.size() && bytes.size() < 0x10000; ++taken) {
        const std::string_view key = cursor.key_at(first + taken);
        if (reader.header().key_type == KeyType::text) check_utf8(key);
        bytes.append(key);
        ends[taken] = bytes.size();
      }
      return taken;
    });
    for (std::size_t i = 0, start = 0; i < count; start = ends[i++]) {
      cells[i] = Cell::borrowed({bytes.data() + start, ends[i] - start});
    }
    visit(std::span<const Cell>(cells.data(), count), first);
    first += count;
  }
}

/// A table of the same entries, in order of rank.
inline StringTable thawed(const Reader& reader, detail::Stop stop = {}) {
  const ValueType type = reader.header().value_type;
  StringTable table(type);
  for_each_run(reader, [&](std::span<const Cell> keys, std::size_t rank) {
    stop.throw_if_asked();
    reader.guarded([&] {
      for (const Cell& key : keys) {
        if (type == ValueType::none) {
          table.bare_keys().add(key);
        } else if (type == ValueType::number) {
          table.number_for(key) = reader.number_at(rank++);
        } else if (type == ValueType::bytes) {
          table.set_bytes(key, reader.value_at(rank++));
        } else {
          const std::string_view value = reader.value_at(rank++);
          check_utf8(value);
          table.set_string(key, Text::unchecked(value));
        }
      }
      return true;
    });
  });
  return table;
}

}  // namespace strcell::frozen

// Writes and reads snapshots in chunks of chosen sizes. The tests and the fuzzer both use it.
#pragma once

#include <strcell/formats/snapshot_reader.hpp>
#include <strcell/formats/snapshot_writer.hpp>
#include <string>
#include <vector>

#include "harness.hpp"

namespace strcell::test {

inline std::string snapshot_of(snapshot::Kind kind, std::size_t count, const Columns& columns,
                               std::size_t chunk_size, KeyType key_type = KeyType::text) {
  snapshot::Writer writer(kind, count, key_type);
  std::string bytes;
  std::vector<char> chunk(chunk_size);
  for (std::size_t written = chunk_size; written == chunk_size; bytes.append(chunk.data(), written)) {
    written = writer.write(columns, chunk);
  }
  CHECK(bytes.size() == writer.total_size(columns));
  return bytes;
}

/// Reads `bytes`, checks what they gave, and writes that out again.
inline std::string reopened(std::string_view bytes, std::size_t chunk_size) {
  snapshot::Reader reader(chunk_size % 2 == 0 ? bytes.size() : snapshot::Reader::unknown_size);
  for (std::size_t at = 0; at < bytes.size(); at += chunk_size) {
    // A copy of its own, so that a read past the chunk's end is a read past an allocation.
    const std::string_view part = bytes.substr(at, chunk_size);
    const std::vector<char> chunk(part.begin(), part.end());
    reader.feed({chunk.data(), chunk.size()});
  }
  const snapshot::Kind kind = reader.kind().value_or(snapshot::Kind::vec);
  const PagedStrings vec = snapshot::is_vec(kind) ? reader.finish_vec() : PagedStrings();
  const StringTable table = snapshot::is_vec(kind) ? StringTable() : reader.finish_table();
  const Columns columns = snapshot::is_vec(kind) ? Columns{vec} : table.columns();
  for (const PagedStrings* cells : {&columns.strings, &columns.values}) {
    const bool is_text = cells == &columns.values ? table.value_type() == ValueType::string
                                                  : reader.key_type() == KeyType::text;
    for (const Cell& cell : *cells)
      CHECK(cell.is_well_formed() && (!is_text || utf8::find_invalid(cell.view()) == utf8::npos));
  }
  for (std::size_t i = 0; i < table.keys().end(); ++i) CHECK(table.keys().find(columns.strings[i]) == i);
  return snapshot_of(kind, columns.strings.size(), columns, chunk_size, reader.key_type());
}

}  // namespace strcell::test

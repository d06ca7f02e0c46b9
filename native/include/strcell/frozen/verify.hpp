#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/stop.hpp"
#include "cursor.hpp"
#include "runs.hpp"

namespace strcell::frozen {

/// Checks every checksum, and all that a search relies on. A file that passes gives no wrong answer.
inline void verify(const Reader& reader, detail::Stop stop = {}) {
  const Layout& layout = reader.layout();
  const std::string_view checksums = reader.file().substr(static_cast<std::size_t>(layout.checksums),
                                                          static_cast<std::size_t>(4 * layout.page_count));
  if (detail::crc32(checksums) !=
      detail::load_le<std::uint32_t>(reader.file().data() + Header::digest_offset)) {
    refuse("the frozen file is damaged: its checksums do not match its header");
  }
  for (std::size_t page = 0; page < layout.page_count; ++page) {
    stop.throw_if_asked();
    reader.recheck(page);
  }

  Cursor cursor(reader);
  BlockReader block;
  Buffer<char> previous;
  for (std::size_t rank = 0; rank < reader.size(); ++rank) {
    const std::string_view before(previous.data(), previous.size());
    const std::string_view key = cursor.key_at(rank);
    if (rank != 0 && before >= key) refuse("the frozen file's keys are out of order");
    if (rank % keys_per_block == 0) {
      stop.throw_if_asked();
      block = reader.block(rank / keys_per_block);
      block.head();
    } else if (before.size() - block.next(before.size()).drop != detail::common_prefix(before, key)) {
      refuse_structure();
    }
    if (reader.header().key_type == KeyType::text) check_utf8(key);
    if (reader.header().has_value_bytes()) {
      const std::string_view value = reader.value_at(rank);
      if (reader.header().value_type == ValueType::string) check_utf8(value);
    }
    previous.clear();
    previous.append(key);
  }

  for_each_node(
      layout, [&](std::size_t index) { return reader.head(index); },
      [&](std::uint64_t offset, std::string_view node) {
        if (std::string_view(reader.pages().read(offset, node_size), node_size) != node) refuse_structure();
      });
}

}  // namespace strcell::frozen

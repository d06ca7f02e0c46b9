#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/stop.hpp"
#include "cursor.hpp"
#include "runs.hpp"

namespace strcell::frozen {

inline void verify_nodes(const Reader& reader, detail::Stop stop) {
  const Layout& layout = reader.layout();
  for (std::size_t level = 0; level < layout.levels; ++level) {
    std::uint64_t offset = layout.nodes[level];
    for (std::size_t first = 0; first < layout.block_count;
         first += Layout::span_of(level + 1), offset += node_size) {
      stop.throw_if_asked();
      const Node node = node_of(layout, level, first, [&](std::size_t block) { return reader.head(block); });
      if (!std::equal(node.begin(), node.end(), reader.pages().read(offset, node_size))) refuse_structure();
    }
  }
}

inline void verify_maxima(const Reader& reader, detail::Stop stop) {
  const Layout& layout = reader.layout();
  for (std::size_t level = 1; level < layout.number_levels; ++level) {
    reader.for_each_number(level, {0, layout.numbers_at(level)}, [&](std::size_t index, double maximum) {
      stop.throw_if_asked();
      const double best = reader.best_number(level - 1, layout.numbers_under(level, index)).second;
      if (outranks(best, maximum) || outranks(maximum, best)) refuse_structure();
    });
  }
}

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
    if (rank != 0 && before >= key) refuse_order();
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
      if (storage_of(reader.header().value_type) == ValueType::string) check_utf8(value);
    }
    previous.clear();
    previous.append(key);
  }
  verify_nodes(reader, stop);
  verify_maxima(reader, stop);
}

}  // namespace strcell::frozen

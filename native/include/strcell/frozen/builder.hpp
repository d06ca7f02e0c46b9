// Makes the bytes of a frozen file. The same entries give the same bytes, on any platform and any number of
// threads.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "../base/parallel.hpp"
#include "../table/string_table.hpp"
#include "../vec/sort.hpp"
#include "edit_list.hpp"
#include "nodes.hpp"
#include "pages.hpp"

namespace strcell::frozen {

/// Writes the checksums and the end of a file whose header and body are in place.
inline void seal(char* file, const Layout& layout) noexcept {
  char* checksums = file + layout.checksums;
  const auto page_count = static_cast<std::size_t>(layout.page_count);
  for (std::size_t page = 0; page < page_count; ++page) {
    detail::store_le(checksums + 4 * page, detail::crc32(page_of(file, layout, page)));
  }
  magic.copy(checksums + 4 * page_count, magic.size());
  detail::store_le(file + Header::digest_offset, detail::crc32({checksums, 4 * page_count}));
  detail::store_le(file + Header::checksum_offset, detail::crc32({file, Header::checksum_offset}));
}

class Builder {
 public:
  /// Nulls among the keys are left out. `columns` must have the values that `value_type` calls for.
  Builder(const Columns& columns, KeyType key_type, ValueType value_type, detail::Workers workers) noexcept
      : columns_(columns), header_{key_type, value_type}, workers_(workers) {}

  Buffer<char> build() {
    sort_keys();
    const EditList edits({keys_.data(), keys_.size()});
    write_blocks(edits);
    header_.count = keys_.size();
    header_.edit_count = edits.size();
    measure_values();

    const Layout layout(header_);
    if (layout.file_size > PTRDIFF_MAX) throw std::bad_alloc();
    Buffer<char> file(static_cast<std::size_t>(layout.file_size));
    header_.store(file.data());
    for_each_node(
        layout, [&](std::size_t block) { return keys_[block * keys_per_block].view(); },
        [&](std::uint64_t offset, std::string_view node) { node.copy(file.data() + offset, node.size()); });
    edits.store(file.data() + layout.edits);
    store_blocks(file.data(), layout);
    store_values(file.data(), layout);
    workers_.stop.throw_if_asked();
    seal(file.data(), layout);
    return file;
  }

 private:
  /// The blocks that one thread wrote, and where each ends.
  struct Part {
    Buffer<char> bytes;
    Buffer<std::size_t> ends;
  };

  static char* store_number(char* to, std::uint64_t number, std::size_t width) noexcept {
    for (std::size_t i = 0; i < width; ++i, number >>= 8) *to++ = static_cast<char>(number);
    return to;
  }

  void sort_keys() {
    keys_ = sorted_cells(columns_.strings, workers_, &order_);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < keys_.size() && !keys_[i].is_null(); ++i) {
      workers_.stop.throw_if_asked();
      if (i + 16 < keys_.size()) detail::prefetch(keys_[i + 16].data());
      // The sort is stable, so of equal keys the last one's value wins.
      if (kept == 0 || keys_[kept - 1] != keys_[i]) keys_[kept++] = keys_[i];
      order_[kept - 1] = order_[i];
    }
    keys_.truncate(kept);
    order_.truncate(kept);
  }

  void write_blocks(const EditList& edits) {
    const auto blocks = static_cast<std::size_t>(divide_up(keys_.size(), keys_per_block));
    detail::split_among(workers_, blocks, [&](unsigned thread, std::size_t begin, std::size_t end) {
      Part part;
      for (std::size_t block = begin; block < end; ++block) {
        workers_.stop.throw_if_asked();
        const std::size_t first = block * keys_per_block;
        EditList::write_number(keys_[first].size(), part.bytes);
        part.bytes.append(keys_[first].view());
        for (std::size_t i = first + 1; i < keys_.size() && i % keys_per_block != 0; ++i) {
          if (i + 16 < keys_.size()) detail::prefetch(keys_[i + 16].data());
          edits.write(edit_between(keys_[i - 1].view(), keys_[i].view()), part.bytes);
        }
        part.ends.push_back(part.bytes.size());
      }
      parts_[thread] = std::move(part);
    });
    for (const Part& part : parts_) header_.blocks_size += part.bytes.size();
  }

  void store_blocks(char* file, const Layout& layout) noexcept {
    char* bound = store_number(file + layout.bounds, 0, layout.bound_width);
    std::size_t start = 0;
    for (Part& part : parts_) {
      for (const std::size_t end : part.ends) bound = store_number(bound, start + end, layout.bound_width);
      detail::move_bytes(file + layout.blocks + start, part.bytes.data(), part.bytes.size());
      start += part.bytes.size();
      part = {};
    }
  }

  /// Numbers that are all small and whole, as ids and counts are, take only the bytes that they need.
  void measure_values() noexcept {
    if (header_.has_value_bytes()) {
      for (const std::uint32_t index : order_) header_.values_size += columns_.values[index].size();
      header_.value_width = static_cast<std::uint8_t>(width_for(header_.values_size));
    } else if (header_.value_type == ValueType::number) {
      std::size_t width = 1;
      for (const std::uint32_t index : order_) {
        const double number = columns_.numbers[index];
        const bool is_small = !std::signbit(number) && number <= UINT32_MAX && number == std::floor(number);
        width = std::max(width, is_small ? width_for(static_cast<std::uint32_t>(number)) : 8);
      }
      header_.value_width = static_cast<std::uint8_t>(width);
    }
  }

  void store_values(char* file, const Layout& layout) const noexcept {
    const std::size_t width = header_.value_width;
    char* entry = file + layout.value_table;
    if (header_.has_value_bytes()) {
      std::size_t end = 0;
      entry = store_number(entry, end, width);
      for (const std::uint32_t index : order_) {
        end += columns_.values[index].view().copy(file + layout.value_bytes + end, Cell::max_size);
        entry = store_number(entry, end, width);
      }
    } else if (header_.value_type == ValueType::number) {
      for (const std::uint32_t index : order_) {
        const double number = columns_.numbers[index];
        width == 8 ? detail::store_double(entry, number)
                   : void(store_number(entry, static_cast<std::uint32_t>(number), width));
        entry += width;
      }
    }
  }

  Columns columns_;
  Header header_;
  detail::Workers workers_;
  /// Sorted and distinct, and for each the index of its entry in `columns_`.
  Buffer<Cell> keys_;
  Buffer<std::uint32_t> order_;
  std::array<Part, detail::max_threads> parts_;
};

}  // namespace strcell::frozen

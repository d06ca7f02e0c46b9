#pragma once

#include <cstddef>
#include <span>
#include <utility>

#include "../base/buffer.hpp"
#include "paged_strings.hpp"

namespace strcell::detail {

/// Makes an array from batches of borrowed cells. It holds back what would not fill a page, because a page
/// that is made again leaves a gap in the pool. Later pages would land in those gaps, out of order, and then
/// a sort could not reuse the memory around them.
class PageFiller {
 public:
  std::size_t size() const noexcept { return strings_.size() + held_.size(); }
  std::size_t memory_usage() const noexcept { return strings_.memory_usage() + held_bytes_.memory_usage(); }

  void append(std::span<const std::span<const Cell>> runs, Workers workers) {
    all_.clear();
    all_.add({held_.data(), held_.size()});
    for (const std::span<const Cell> run : runs) all_.add(run);
    Buffer<Cell> held(all_.size() < cells_per_page ? 0 : (strings_.size() + all_.size()) % cells_per_page);
    all_(all_.size() - held.size(), {held.data(), held.size()});
    std::size_t size = 0;
    for (const Cell& cell : held) size += cell.is_static() ? cell.size() : 0;
    if (size > most_held) held.clear();
    Buffer<char> bytes(held.empty() ? 0 : size);
    char* next = bytes.data();
    for (Cell& cell : held) {
      if (!cell.is_static()) continue;
      copy_content(next, cell.pointer(), cell.size());
      cell.point_to(std::exchange(next, next + cell.size()));
    }
    strings_.append(all_.size() - held.size(), all_, workers);
    held_.swap(held);
    held_bytes_.swap(bytes);
  }

  /// Leaves it empty.
  PagedStrings release() {
    append({}, 1);
    return std::exchange(strings_, {});
  }

 private:
  static constexpr std::size_t most_held = 256 << 10;

  PagedStrings strings_;
  CellRuns all_;
  Buffer<Cell> held_;
  Buffer<char> held_bytes_;
};

}  // namespace strcell::detail

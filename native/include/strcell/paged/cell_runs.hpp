#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "../base/buffer.hpp"
#include "../cell/cell.hpp"

namespace strcell::detail {

/// The cells that several threads have made, each in a place of its own, read as one sequence.
class CellRuns {
 public:
  /// After this, adding `runs` of them cannot fail.
  void reserve(std::size_t runs) { runs_.reserve_more(runs); }
  void clear() noexcept { runs_.clear(); }

  void add(std::span<const Cell> cells) {
    if (!cells.empty()) runs_.push_back({cells.data(), size(), size() + cells.size()});
  }

  std::size_t size() const noexcept { return runs_.empty() ? 0 : runs_[runs_.size() - 1].end; }

  /// Fills `to` with the cells from `first` on.
  void operator()(std::size_t first, std::span<Cell> to) const noexcept {
    const Run* run =
        std::partition_point(runs_.begin(), runs_.end(), [&](const Run& each) { return each.end <= first; });
    for (; !to.empty(); ++run) {
      const std::size_t count = std::min(to.size(), run->end - first);
      std::copy_n(run->cells + (first - run->begin), count, to.data());
      to = to.subspan(count);
      first += count;
    }
  }

 private:
  struct Run {
    const Cell* cells;
    std::size_t begin;
    std::size_t end;
  };

  Buffer<Run> runs_;
};

/// The cells of a span or a `PagedStrings` lie together in pages of this many.
inline constexpr std::size_t cells_per_page = 1024;

template <class Cells>
std::size_t pages_in(const Cells& cells) noexcept {
  return cells.size() / cells_per_page + (cells.size() % cells_per_page != 0 ? 1 : 0);
}

template <class Cells>
std::span<const Cell> page_of(const Cells& cells, std::size_t page) noexcept {
  return {&cells[page * cells_per_page], std::min(cells_per_page, cells.size() - page * cells_per_page)};
}

}  // namespace strcell::detail

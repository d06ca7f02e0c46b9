// The sort of sort.hpp, for pages that may be given up. It takes hardly any memory but theirs.
//
// Each group of pages is dealt into one block, and freed. A block has the group's share of each range, the
// last range first:
//
//   | cells of range n | their bytes | … | cells of range 0 | their bytes |
//
// So as the waves go by, each block is freed from its end, and the sorted pages are made in that room.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "../paged/paged_strings.hpp"
#include "waves.hpp"

namespace strcell::detail {

class MovingSort {
 public:
  /// Does all that can fail for lack of memory, if `run` has a `Reserve` for two copies of the strings.
  MovingSort(const PagedStrings& strings, Workers workers)
      : pages_(strings.share_pages()),
        census_(strings, group_ends(strings, workers.threads), workers),
        waves_(census_, workers.threads),
        blocks_(census_.groups(), Block()) {
    sorted_.reserve(strings.size());
    for (const CellPage::Ref& page : pages_) {
      if (!page->has_large()) continue;
      for (const Cell& cell : page->cells()) {
        if (cell.is_large()) large_.push_cell(cell);
      }
    }
  }
  MovingSort(const MovingSort&) = delete;
  MovingSort& operator=(const MovingSort&) = delete;
  ~MovingSort() {
    for (const Block& block : blocks_) PoolHeap::shrink(block.start, block.size, 0);
  }

  /// The caller must have dropped the strings, or their pages are not freed.
  PagedStrings run(Repeats repeats, Workers workers) {
    // Blocks are made while no group is half freed. One made then would strand the gap before it.
    for (std::size_t first = 0; first < blocks_.size(); first += 2 * std::size_t{workers.threads}) {
      const std::size_t count = std::min(2 * std::size_t{workers.threads}, blocks_.size() - first);
      for (std::size_t group = first; group < first + count; ++group) make_block(group);
      for_each_task(workers, count, [&](std::size_t task, unsigned) { deal(first + task); });
    }
    census_.range_of.resize_exactly(0);
    waves_.run(
        repeats, workers, [&](std::size_t range, std::span<Cell> to) { load(range, to); }, [](auto&&...) {},
        [&](const CellRuns& runs, std::size_t end) {
          sorted_.append(runs, workers);
          for (std::size_t group = 0; group < blocks_.size(); ++group) {
            const std::size_t size = census_.shares_of(group)[end - 1].bytes;
            PoolHeap::shrink(blocks_[group].start, std::exchange(blocks_[group].size, size), size);
          }
        });
    return std::move(sorted_);
  }

 private:
  struct Block {
    char* start = nullptr;
    std::size_t size = 0;
  };

  /// Large blocks leave gaps at the ends of regions, and many small ones leave gaps too short for a page.
  Buffer<std::size_t> group_ends(const PagedStrings& strings, unsigned threads) const {
    constexpr std::size_t most = Pool::max_block - Census::max_ranges * alignof(Cell) - 1;
    const std::size_t wanted =
        std::clamp<std::size_t>(strings.memory_usage() / 16 / threads, 256 << 10, 768 << 10);
    Buffer<std::size_t> ends;
    std::size_t size = 0;
    for (std::size_t page = 0; page < pages_.size(); ++page) {
      // Without its large strings, which stay where they are, a page is always within a block's size.
      const std::size_t more = std::clamp(pages_[page]->memory_usage(), cells_per_page * sizeof(Cell), most);
      if (size != 0 && size + more > wanted) {
        ends.push_back(page);
        size = 0;
      }
      size += more;
    }
    ends.push_back(pages_.size());
    return ends;
  }

  /// Leaves in the `bytes` of each share where it starts.
  void make_block(std::size_t group) {
    const std::span<Census::Share> shares = census_.shares_of(group);
    std::uint32_t size = 0;
    for (std::size_t range = shares.size(); range-- > 0;) {
      constexpr std::uint32_t padding = alignof(Cell) - 1;
      const std::uint32_t cells_end = size + shares[range].cells * std::uint32_t{sizeof(Cell)};
      size = (cells_end + std::exchange(shares[range].bytes, size) + padding) & ~padding;
    }
    blocks_[group] = {static_cast<char*>(PoolHeap::allocate(size)), size};
  }

  void deal(std::size_t group) {
    struct Cursor {
      std::uint32_t cell;
      std::uint32_t content;
    };
    std::array<Cursor, Census::max_ranges> cursors;
    const std::span<Census::Share> shares = census_.shares_of(group);
    std::transform(shares.begin(), shares.end(), cursors.begin(), [](Census::Share share) {
      return Cursor{share.bytes, share.bytes + share.cells * std::uint32_t{sizeof(Cell)}};
    });
    char* const start = blocks_[group].start;
    for (std::size_t page = census_.first_page(group); page < census_.group_ends[group]; ++page) {
      const std::uint16_t* range = &census_.range_of[page * cells_per_page];
      for (const Cell& cell : pages_[page]->cells()) {
        Cursor& cursor = cursors[*range++];
        Cell* moved = new (start + cursor.cell) Cell(cell);
        cursor.cell += sizeof(Cell);
        if (!cell.is_static()) continue;
        copy_content(start + cursor.content, cell.pointer(), cell.size());
        moved->point_to(start + cursor.content);
        cursor.content += static_cast<std::uint32_t>(cell.size());
      }
      pages_[page].reset();
    }
  }

  void load(std::size_t range, std::span<Cell> to) noexcept {
    const auto prefetch_share = [&](std::size_t group) {
      const std::span<Census::Share> shares = census_.shares_of(group);
      const std::size_t end = range == 0 ? blocks_[group].size : shares[range - 1].bytes;
      for (std::size_t at = shares[range].bytes; at < std::min<std::size_t>(end, shares[range].bytes + 16384);
           at += 64)
        prefetch(blocks_[group].start + at);
    };
    prefetch_share(0);
    for (std::size_t group = 0; !to.empty(); ++group) {
      if (group + 1 < blocks_.size()) prefetch_share(group + 1);
      const Census::Share share = census_.shares_of(group)[range];
      const std::size_t count = std::min<std::size_t>(share.cells, to.size());
      move_bytes(to.data(), blocks_[group].start + share.bytes, count * sizeof(Cell));
      to = to.subspan(count);
    }
  }

  std::vector<CellPage::Ref> pages_;
  Census census_;
  Waves waves_;
  Buffer<Block> blocks_;
  /// Keeps the large strings while no page has them.
  PagedStrings large_;
  PagedStrings sorted_;
};

}  // namespace strcell::detail

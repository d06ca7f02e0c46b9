#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "block_reader.hpp"
#include "format.hpp"
#include "nodes.hpp"
#include "pages.hpp"

namespace strcell::frozen {

/// Where a key is, or would be.
struct Place {
  /// How many keys are below it.
  std::size_t rank = 0;
  bool found = false;
  /// If it is not found and the rank is not 0: the size of the key before, and how much of that it shares.
  std::size_t size_before = 0;
  std::size_t shared_before = 0;
};

/// Searches the bytes of a frozen file, which it does not own. Threads may share it.
///
/// It trusts nothing, not even that the bytes stay the same: each number is checked after it has been loaded.
/// A false structure gives `ErrorCode::bad_snapshot` or a wrong answer, and never a read outside the file.
class Reader {
 public:
  /// Reads only the header and the last 8 bytes. A `seal` is 8 bytes that are the complement of `magic` for
  /// as long as the file has not been emptied.
  explicit Reader(std::string_view file, const char* seal = nullptr) : Reader(file, start_of(file), seal) {}

  const Header& header() const noexcept { return header_; }
  const Layout& layout() const noexcept { return layout_; }
  const Pages& pages() const noexcept { return pages_; }
  std::string_view file() const noexcept { return file_; }
  std::size_t size() const noexcept { return static_cast<std::size_t>(header_.count); }

  /// Gives the result of `query()`, unless the file was overwritten or cut before that was done.
  template <class Query>
  auto guarded(const Query& query) const {
    try {
      auto result = query();
      check_unchanged();
      return result;
    } catch (const Error&) {
      check_unchanged();
      throw;
    }
  }

  /// Whatever overwrites a file starts with the header, and whatever cuts one takes the end. So if both are
  /// still there after a query, it read nothing of another file, unless this one has been put back since.
  /// Only the seal tells that.
  void check_unchanged() const {
    std::atomic_signal_fence(std::memory_order_seq_cst);
#ifndef STRCELL_SANITIZED
    std::atomic_thread_fence(std::memory_order_acquire);
#endif
    if (detail::load<std::uint64_t>(file_.data() + Header::digest_offset) != digest_ ||
        !file_.ends_with(magic) || is_seal_broken() || changed_.load(std::memory_order_relaxed))
        [[unlikely]] {
      changed_.store(true, std::memory_order_relaxed);
      throw Error(
          ErrorCode::corrupted,
          "the frozen file was overwritten or truncated while it was open: open it again, and replace it by "
          "renaming, not copying");
    }
  }

  /// Checks a page, also one that has been checked before. If that one fails now, the file has changed.
  void recheck(std::size_t page) const {
    const bool was_sound = pages_.is_checked(page);
    try {
      pages_.check(page);
    } catch (const Error&) {
      if (was_sound) changed_.store(true, std::memory_order_relaxed);
      throw;
    }
  }

  Place seek(std::string_view key) const {
    return size() == 0 ? Place{} : seek_in_block(block_for(key), key);
  }

  /// The rank just past the keys that start with `prefix`, or are below it.
  std::size_t rank_past(std::string_view prefix) const {
    const std::size_t last = prefix.find_last_not_of('\xFF');
    if (last == std::string_view::npos) return size();
    Buffer<char> next;
    next.append(prefix.substr(0, last + 1));
    next[last] = static_cast<char>(detail::byte(next[last]) + 1);
    return seek({next.data(), next.size()}).rank;
  }

  /// Calls `visit(rank, size)` for each key that `text` starts with, longest first, until it returns false.
  template <class Visit>
  void for_each_prefix_of(std::string_view text, const Visit& visit) const {
    for (;;) {
      const Place place = seek(text);
      if (!place.found && place.rank == 0) return;
      const bool is_prefix = place.found || place.shared_before == place.size_before;
      const std::size_t shared = place.found ? text.size() : place.shared_before;
      if (is_prefix && (!visit(place.rank - (place.found ? 0 : 1), shared) || shared == 0)) return;
      // Any other prefix of the text is a prefix of that key too.
      const std::size_t shorter = shared - (is_prefix ? 1 : 0);
      if (shorter >= text.size()) refuse_structure();
      text = text.substr(0, shorter);
    }
  }

  BlockReader block(std::size_t index) const {
    const Range range = range_of_block(index);
    // Each edit says where the next is, so without this their cache misses would come one after another.
    for (std::size_t at = 0; at < std::min<std::uint64_t>(range.size + 63, 2048); at += 64) {
      pages_.prefetch(range.offset + std::min<std::uint64_t>(at, range.size));
    }
    return {bytes_of(range), edits()};
  }

  /// It checks only the pages that the head is on, since a block of long keys has many.
  std::string_view head(std::size_t index) const {
    const Range range = range_of_block(index);
    const std::uint64_t start_size = std::min<std::uint64_t>(range.size, detail::max_leb128_size);
    BlockReader start(bytes_of({range.offset, start_size}), {});
    const std::size_t size = start.number();
    const std::uint64_t skipped = start_size - start.bytes_left();
    if (size > range.size - skipped) refuse_structure();
    return bytes_of({range.offset + skipped, size});
  }

  /// For `ValueType::number`.
  double number_at(std::size_t rank) const {
    const std::uint64_t offset = layout_.value_table + std::uint64_t{rank} * header_.value_width;
    return header_.value_width == 8 ? detail::load_double(pages_.read(offset, 8))
                                    : static_cast<double>(pages_.read_number(offset, header_.value_width));
  }

  /// Calls `visit(index, number)` for a range of the value table, or of a level of maxima.
  template <class Visit>
  void for_each_number(std::size_t level, RankRange range, const Visit& visit) const {
    const std::size_t width = header_.value_width;
    const char* at = pages_.read(layout_.numbers[level] + std::uint64_t{range.begin} * width,
                                 std::uint64_t{range.end - range.begin} * width);
    const std::uint32_t mask = ~std::uint32_t{0} >> (32 - 8 * std::min<std::size_t>(width, 4));
    for (std::size_t index = range.begin; index < range.end; ++index, at += width)
      visit(index, width == 8 ? detail::load_double(at) : detail::load_le<std::uint32_t>(at) & mask);
  }

  /// The first of the highest among them, and its index. The range is not empty.
  std::pair<std::size_t, double> best_number(std::size_t level, RankRange range) const {
    std::pair<std::size_t, double> best;
    for_each_number(level, range, [&](std::size_t index, double number) {
      if (index == range.begin || outranks(number, best.second)) best = {index, number};
    });
    return best;
  }

  /// For a header that `has_value_bytes`.
  std::string_view value_at(std::size_t rank) const {
    return bytes_of(
        range_in(layout_.value_table, header_.value_width, rank, {layout_.value_bytes, header_.values_size}));
  }

 private:
  struct Range {
    std::uint64_t offset;
    std::uint64_t size;
  };

  struct Start {
    std::array<char, header_size> bytes{};
    std::size_t size = 0;
  };

  /// A copy, so that what is checked is what is used.
  static Start start_of(std::string_view file) noexcept {
    Start start;
    start.size = file.copy(start.bytes.data(), header_size);
    return start;
  }

  Reader(std::string_view file, const Start& start, const char* seal)
      : file_(file),
        seal_(seal),
        header_(Header::parse({start.bytes.data(), start.size})),
        layout_(layout_for(header_, file)),
        digest_(detail::load<std::uint64_t>(start.bytes.data() + Header::digest_offset)),
        pages_(file.data(), layout_) {}

  static Layout layout_for(const Header& header, std::string_view file) {
    const Layout layout(header);
    if (file.size() < layout.file_size) refuse("the frozen file is cut short");
    if (file.size() > layout.file_size) refuse("the frozen file goes on past its end");
    if (!file.ends_with(magic)) refuse("the frozen file is damaged at its end");
    return layout;
  }

  bool is_seal_broken() const noexcept {
    return seal_ != nullptr &&
           detail::load<std::uint64_t>(seal_) != ~detail::load<std::uint64_t>(magic.data());
  }

  std::string_view bytes_of(Range range) const {
    return {pages_.read(range.offset, range.size), static_cast<std::size_t>(range.size)};
  }

  /// The part of `area` between entries `index` and `index + 1` of a table of offsets.
  Range range_in(std::uint64_t table, std::size_t width, std::size_t index, Range area) const {
    const char* entry = pages_.read(table + std::uint64_t{index} * width, 2 * width);
    const std::uint64_t mask = ~std::uint64_t{0} >> (64 - 8 * width);
    const std::uint64_t start = detail::load_le<std::uint64_t>(entry) & mask;
    const std::uint64_t end = detail::load_le<std::uint64_t>(entry + width) & mask;
    if (start > end || end > area.size) refuse_structure();
    return {area.offset + start, end - start};
  }

  Range range_of_block(std::size_t index) const {
    return range_in(layout_.bounds, layout_.bound_width, index, {layout_.blocks, header_.blocks_size});
  }

  /// The list is small, and is checked whole when it is first needed.
  std::string_view edits() const {
    const auto size = static_cast<std::size_t>(layout_.bounds - layout_.edits);
    if (!edits_checked_.load(std::memory_order_relaxed)) [[unlikely]] {
      pages_.read(layout_.edits, size);
      edits_checked_.store(true, std::memory_order_relaxed);
    }
    return {file_.data() + layout_.edits, size};
  }

  /// The last block whose head is not above `key`, or else the first.
  std::size_t block_for(std::string_view key) const {
    std::size_t index = 0;
    for (std::size_t level = layout_.levels; level-- > 0;) {
      const std::uint64_t offset = layout_.nodes[level] + std::uint64_t{index} * node_size;
      index *= node_children;
      pages_.prefetch(offset + node_size / 2);
      if (level == 0) pages_.prefetch(layout_.bounds + std::uint64_t{index} * layout_.bound_width);
      auto [first, last] = children_for(pages_.read(offset, node_size), key);
      last = std::min(last, ((layout_.block_count - 1) >> node_shift * level) - index);
      while (first < last) {
        const std::size_t middle = (first + last + 1) / 2;
        head((index + middle) * Layout::span_of(level)) <= key ? first = middle : last = middle - 1;
      }
      index += last;
    }
    return index;
  }

  /// It builds no key. While the keys are below `key`, it is enough to know how much of it the last one
  /// shares.
  Place seek_in_block(std::size_t index, std::string_view key) const {
    BlockReader reader = block(index);
    const std::size_t end =
        index * keys_per_block + std::min(size() - index * keys_per_block, keys_per_block);
    Place place{index * keys_per_block};
    for (Edit edit{0, reader.head()};; edit = reader.next(place.size_before)) {
      const std::size_t kept = place.size_before - edit.drop;
      if (kept <= place.shared_before) {
        if (kept < place.shared_before) return place;
        const std::string_view rest(key.data() + kept, key.size() - kept);
        const std::size_t shared = detail::common_prefix(edit.added, rest);
        place.found = shared == rest.size() && shared == edit.added.size();
        if (shared == rest.size()) return place;
        if (shared < edit.added.size() && detail::byte(edit.added[shared]) > detail::byte(rest[shared]))
          return place;
        place.shared_before += shared;
      }
      place.size_before = kept + edit.added.size();
      if (++place.rank == end) return place;
    }
  }

  std::string_view file_;
  const char* seal_;
  Header header_;
  Layout layout_;
  std::uint64_t digest_;
  Pages pages_;
  mutable std::atomic<bool> edits_checked_{false};
  mutable std::atomic<bool> changed_{false};
};

}  // namespace strcell::frozen

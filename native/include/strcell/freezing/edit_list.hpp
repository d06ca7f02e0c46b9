#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "../table/counts.hpp"
#include "sequence_cursor.hpp"

namespace strcell::frozen {

/// The edits that are worth listing for some keys, most frequent first, and the writing of any edit. The
/// bytes that an edit adds must be those of a `SequenceCursor`, which may be read past.
class EditList {
 public:
  using Entry = std::array<char, edit_size>;

  /// `write` takes at most so much more than the bytes to add.
  static constexpr std::size_t most_overhead = 1 + 2 * detail::max_leb128_size + 8;

  /// The choice depends on nothing but the keys.
  EditList(const Sequence& keys, detail::Workers workers) {
    const std::uint64_t stride = keys.size() / sample_size + 1;
    PagedArray<double> counts;
    const PagedStrings seen = count_sample(keys, stride, counts, workers);
    Buffer<std::uint32_t> chosen;
    for (std::uint32_t position = 0; position < counts.size(); ++position) {
      // A number saves about the size of the bytes to add, each time. One sighting is no sign of another.
      const auto count = static_cast<std::uint64_t>(counts[position]);
      if (count > 2 && count * stride * detail::byte(seen[position].view()[1]) > 2 * edit_size)
        chosen.push_back(position);
    }
    std::sort(chosen.begin(), chosen.end(), [&](std::uint32_t a, std::uint32_t b) {
      return counts[a] != counts[b] ? counts[a] > counts[b] : a < b;
    });
    chosen.truncate(std::min(chosen.size(), max_edits));
    slots_.assign(std::bit_ceil(4 * chosen.size() + 1), 0);
    for (const std::uint32_t position : chosen) {
      listed_.push_back(detail::load<Entry>(seen[position].data()));
      slots_[slot_of(listed_.back())] = static_cast<std::uint16_t>(listed_.size());
      listed_sizes_ |= 1U << detail::byte(seen[position].view()[1]);
    }
  }

  std::span<const Entry> entries() const noexcept { return listed_; }

  /// Returns the end.
  char* write(const Edit& edit, char* to) const noexcept {
    const std::size_t size = edit.added.size();
    const bool may_be_listed = can_list(edit) && (listed_sizes_ >> size & 1) != 0;
    if (const std::size_t held = may_be_listed ? slots_[slot_of(entry_of(edit))] : 0; held != 0) {
      const std::size_t number = held - 1;
      const bool is_long = number >= first_long_code;
      to[0] = static_cast<char>(is_long ? first_long_code + (number - first_long_code) / 256 : number);
      to[1] = static_cast<char>(number - first_long_code);
      return to + (is_long ? 2 : 1);
    }
    const std::size_t code = first_literal + std::min(size - 1, long_literal - first_literal);
    *to++ = static_cast<char>(code);
    if (code == long_literal) to = detail::store_leb128(to, size);
    to = detail::store_leb128(to, edit.drop);
    detail::copy_content(to, edit.added.data(), std::max<std::size_t>(size, 8));
    return to + size;
  }

 private:
  /// About this many keys are looked at, in blocks spread evenly.
  static constexpr std::size_t sample_size = std::size_t{1} << 20;

  /// One thread's share of a batch of the sample.
  struct alignas(64) Share {
    Buffer<Entry> entries;
    Buffer<Cell> cells;
  };

  /// Gives the distinct edits of every `stride`th block, in order of first occurrence.
  static PagedStrings count_sample(const Sequence& keys, std::uint64_t stride, PagedArray<double>& counts,
                                   detail::Workers workers) {
    const std::uint64_t step = stride * keys_per_block;
    const std::uint64_t span = 256 * step;
    SetBuilder seen;
    Tally tally;
    std::vector<Share> shares(
        static_cast<std::size_t>(std::min<std::uint64_t>(divide_up(keys.size(), span), 4 * workers.threads)));
    for (std::uint64_t start = 0; start < keys.size(); start += span * shares.size()) {
      seen.begin_batch(shares.size(), workers.threads);
      detail::for_each_task(workers, shares.size(), [&](std::size_t number, unsigned) {
        Share& share = shares[number];
        share.entries.clear();
        share.cells.clear();
        SequenceCursor cursor(keys);
        const std::uint64_t end = std::min(keys.size(), start + (number + 1) * span);
        for (std::uint64_t head = start + number * span; head < end; head += step) {
          workers.stop.throw_if_asked();
          for (cursor.seek(head); cursor.rank() + 1 < std::min(end, head + keys_per_block);) {
            cursor.next();
            if (can_list(cursor.edit())) share.entries.push_back(entry_of(cursor.edit()));
          }
        }
        for (const Entry& entry : share.entries) share.cells.push_back(cell_of(entry));
        seen.look_up(number, {share.cells.data(), share.cells.size()});
      });
      const std::uint64_t left = keys.size() - std::min(keys.size(), start + span * shares.size());
      const std::span<const SetBuilder::Run> runs =
          seen.add_batch(static_cast<double>(left) / static_cast<double>(stride), workers);
      tally.add(seen.size(), runs, workers);
    }
    counts = tally.release(workers);
    return std::move(seen).release_keys();
  }

  static bool can_list(const Edit& edit) noexcept {
    return edit.drop <= 0xFF && edit.added.size() <= max_listed_bytes;
  }

  static Entry entry_of(const Edit& edit) noexcept {
    const auto part = [&](std::size_t at, std::size_t width) {
      const std::size_t size = std::min(width, edit.added.size() - std::min(at, edit.added.size()));
      const std::uint64_t mask = ~(~std::uint64_t{0} << 4 * size << 4 * size);
      return detail::load_le<std::uint64_t>(edit.added.data() + at) & mask;
    };
    Entry entry;
    detail::store_le(entry.data(), edit.drop | edit.added.size() << 8 | part(0, 6) << 16);
    detail::store_le(entry.data() + 8, part(6, 8));
    return entry;
  }

  static Cell cell_of(const Entry& entry) noexcept { return Cell::borrowed({entry.data(), entry.size()}); }

  /// Its slot, or the empty one where it would be. A `KeySet` is too slow to ask for each key.
  std::size_t slot_of(const Entry& entry) const noexcept {
    const auto halves = [](const Entry& each) {
      return std::pair(detail::load<std::uint64_t>(each.data()),
                       detail::load<std::uint64_t>(each.data() + 8));
    };
    const auto sought = halves(entry);
    const std::uint64_t mixed = sought.first * factors_[0] + sought.second * factors_[1];
    const std::size_t mask = slots_.size() - 1;
    auto slot = static_cast<std::size_t>((mixed ^ mixed >> 32) * factors_[0] >> 40) & mask;
    while (slots_[slot] != 0 && halves(listed_[slots_[slot] - 1]) != sought) slot = (slot + 1) & mask;
    return slot;
  }

  std::vector<Entry> listed_;
  /// An entry's number plus 1, or 0.
  std::vector<std::uint16_t> slots_;
  static_assert(max_edits < UINT16_MAX);
  /// Random, so that keys cannot be chosen to collide.
  std::array<std::uint64_t, 2> factors_{Hasher::for_process()(std::uint64_t{1}) | 1,
                                        Hasher::for_process()(std::uint64_t{2}) | 1};
  /// A bit for each size of the bytes to add that the list has.
  std::uint32_t listed_sizes_ = 0;
};

}  // namespace strcell::frozen

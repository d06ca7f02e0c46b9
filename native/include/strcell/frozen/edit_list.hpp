#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <string_view>

#include "../base/buffer.hpp"
#include "../table/key_set.hpp"
#include "block_reader.hpp"
#include "format.hpp"

namespace strcell::frozen {

inline Edit edit_between(std::string_view before, std::string_view key) noexcept {
  const std::size_t kept = detail::common_prefix(before, key);
  return {before.size() - kept, key.substr(kept)};
}

/// The edits that are worth listing for some keys, most frequent first, and the writing of any edit.
class EditList {
 public:
  /// `keys` are sorted and distinct. The choice depends on nothing else.
  explicit EditList(std::span<const Cell> keys) {
    const std::size_t stride = keys.size() / sample_size + 1;
    KeySet seen;
    Buffer<std::uint32_t> counts;
    for (std::uint64_t start = 0; start < keys.size(); start += stride * keys_per_block) {
      const auto first = static_cast<std::size_t>(start);
      const std::span<const Cell> block = keys.subspan(first, std::min(keys.size() - first, keys_per_block));
      for (std::size_t i = 1; i < block.size(); ++i) {
        const Edit edit = edit_between(block[i - 1].view(), block[i].view());
        if (!can_list(edit)) continue;
        const Entry entry = entry_of(edit);
        const std::uint32_t position = seen.add(cell_of(entry));
        if (position == counts.size()) counts.push_back(0);
        ++counts[position];
      }
    }

    Buffer<std::uint32_t> chosen;
    for (std::uint32_t position = 0; position < counts.size(); ++position) {
      // A number saves about the size of the bytes to add, each time. One sighting is no sign of another.
      const std::uint64_t saving =
          std::uint64_t{counts[position]} * stride * detail::byte(seen.cells()[position].view()[1]);
      if (counts[position] > 2 && saving > 2 * edit_size) chosen.push_back(position);
    }
    std::sort(chosen.begin(), chosen.end(), [&](std::uint32_t a, std::uint32_t b) {
      return counts[a] != counts[b] ? counts[a] > counts[b] : a < b;
    });
    chosen.truncate(std::min(chosen.size(), max_edits));
    for (const std::uint32_t position : chosen) listed_.add(seen.cells()[position]);
  }

  std::size_t size() const noexcept { return listed_.size(); }

  void store(char* to) const noexcept {
    for (const Cell& entry : listed_.cells()) to += entry.view().copy(to, edit_size);
  }

  void write(const Edit& edit, Buffer<char>& out) const {
    const Entry entry = can_list(edit) ? entry_of(edit) : Entry{};
    const std::uint32_t number = can_list(edit) ? listed_.find(cell_of(entry)) : KeySet::absent;
    const auto put = [&](std::size_t value) { out.push_back(static_cast<char>(value)); };
    if (number < first_long_code) return put(number);
    if (number != KeySet::absent) {
      put(first_long_code + (number - first_long_code) / 256);
      return put((number - first_long_code) % 256);
    }
    const std::size_t code = std::min(first_literal + (edit.added.size() - 1), long_literal);
    put(code);
    if (code == long_literal) write_number(edit.added.size(), out);
    write_number(edit.drop, out);
    out.append(edit.added);
  }

  static void write_number(std::size_t number, Buffer<char>& out) {
    const char* end = detail::store_leb128(out.extend(detail::max_leb128_size), number);
    out.truncate(static_cast<std::size_t>(end - out.data()));
  }

 private:
  using Entry = std::array<char, edit_size>;

  /// About this many keys are looked at, in blocks spread evenly.
  static constexpr std::size_t sample_size = std::size_t{1} << 20;

  static bool can_list(const Edit& edit) noexcept {
    return edit.drop <= 0xFF && edit.added.size() <= max_listed_bytes;
  }

  static Entry entry_of(const Edit& edit) noexcept {
    Entry entry{static_cast<char>(edit.drop), static_cast<char>(edit.added.size())};
    edit.added.copy(entry.data() + 2, max_listed_bytes);
    return entry;
  }

  static Cell cell_of(const Entry& entry) noexcept { return Cell::borrowed({entry.data(), entry.size()}); }

  KeySet listed_;
};

}  // namespace strcell::frozen

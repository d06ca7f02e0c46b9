#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "format.hpp"

namespace strcell::frozen {

/// The part of the body that page `page` holds.
inline std::string_view page_of(const char* file, const Layout& layout, std::size_t page) noexcept {
  const std::size_t start = std::max(page * page_size, header_size);
  const std::uint64_t end = std::min<std::uint64_t>(std::uint64_t{page + 1} * page_size, layout.checksums);
  return {file + start, static_cast<std::size_t>(end - start)};
}

/// The body of a file, handed out only once its checksums have been found right. Threads may share it.
class Pages {
 public:
  /// `file` holds `layout.file_size` bytes.
  Pages(const char* file, const Layout& layout)
      : file_(file),
        layout_(layout),
        checked_(std::make_unique<Bits[]>(static_cast<std::size_t>(layout.page_count / word_bits + 1))) {}

  /// The range must lie in the body. At least 8 more bytes follow it in the file.
  const char* read(std::uint64_t offset, std::uint64_t size) const {
    const auto first = static_cast<std::size_t>(offset / page_size);
    const auto last = static_cast<std::size_t>((offset + std::max<std::uint64_t>(size, 1) - 1) / page_size);
    if (last - first > 1 || !is_checked(first) || !is_checked(last)) [[unlikely]] {
      if (size != 0) check_new(first, last);
    }
    return file_ + offset;
  }

  /// A little-endian number of 1 to 8 bytes.
  std::uint64_t read_number(std::uint64_t offset, std::size_t width) const {
    return detail::load_le<std::uint64_t>(read(offset, width)) & ~std::uint64_t{0} >> (64 - 8 * width);
  }

  void prefetch(std::uint64_t offset) const noexcept { detail::prefetch(file_ + offset); }

  /// Checks the page, also if it has been checked before.
  void check(std::size_t page) const {
    const std::string_view bytes = page_of(file_, layout_, page);
    if (detail::crc32(bytes) != detail::load_le<std::uint32_t>(file_ + layout_.checksums + 4 * page)) {
      throw Error(ErrorCode::bad_snapshot, "the frozen file is damaged: a checksum does not match the page",
                  bytes.data() - file_);
    }
    checked_[page / word_bits].fetch_or(1U << page % word_bits, std::memory_order_relaxed);
  }

  bool is_checked(std::size_t page) const noexcept {
    return (checked_[page / word_bits].load(std::memory_order_relaxed) >> page % word_bits & 1) != 0;
  }

 private:
  using Bits = std::atomic<std::uint32_t>;
  static constexpr std::size_t word_bits = 32;

  STRCELL_NOINLINE void check_new(std::size_t first, std::size_t last) const {
    for (std::size_t page = first; page <= last; ++page) {
      if (!is_checked(page)) check(page);
    }
  }

  const char* file_;
  Layout layout_;
  /// A bit for each page.
  std::unique_ptr<Bits[]> checked_;
};

}  // namespace strcell::frozen

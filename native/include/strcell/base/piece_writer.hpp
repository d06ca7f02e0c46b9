#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "word.hpp"

namespace strcell::detail {

/// Writes a numbered sequence of pieces into buffers of any size, going on where the last buffer ended. It
/// keeps no pointer between calls.
class PieceWriter {
 public:
  /// Copies from `piece_at(0)` up to `piece_at(count - 1)`. Returns less than `out.size()` only at the end.
  /// `skip(number)` gives the first piece from that one on that is to be written.
  template <class PieceAt, class Skip = std::identity>
  std::size_t write(std::span<char> out, std::uint64_t count, const PieceAt& piece_at,
                    const Skip& skip = {}) {
    std::size_t written = 0;
    for (; (next_ = skip(next_)) < count; ++next_, offset_ = 0) {
      std::string_view piece = piece_at(next_);
      piece.remove_prefix(std::min(offset_, piece.size()));
      const std::size_t size = std::min(piece.size(), out.size() - written);
      move_bytes(out.data() + written, piece.data(), size);
      written += size;
      offset_ += size;
      if (size < piece.size()) break;
    }
    return written;
  }

  std::uint64_t pieces_written() const noexcept { return next_; }

 private:
  std::uint64_t next_ = 0;
  std::size_t offset_ = 0;
};

}  // namespace strcell::detail

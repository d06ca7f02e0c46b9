// A long string of bytes, as a list of extents. Threads each write a part, and the parts are then joined with
// no copy.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

#include "spool.hpp"

namespace strcell::frozen {

/// Its spool must outlive it.
class Tape {
 public:
  std::uint64_t size() const noexcept { return pieces_.empty() ? 0 : pieces_.end()[-1].end; }

  void append(const Extent& extent) { pieces_.push_back({extent, size() + extent.size}); }
  void append(const Tape& other) {
    for (const Piece& piece : other.pieces_) append(piece.extent);
  }

  /// The bytes must all be there.
  void read(std::uint64_t offset, std::span<char> to) const {
    const Piece* piece = std::partition_point(pieces_.begin(), pieces_.end(),
                                              [&](const Piece& each) { return each.end <= offset; });
    for (; !to.empty(); ++piece) {
      const auto left = static_cast<std::size_t>(piece->end - offset);
      const std::size_t count = std::min(to.size(), left);
      piece->extent.read(piece->extent.size - left, to.first(count));
      to = to.subspan(count);
      offset += count;
    }
  }

 private:
  struct Piece {
    Extent extent;
    std::uint64_t end;
  };

  Buffer<Piece> pieces_;
};

class TapeWriter {
 public:
  explicit TapeWriter(Spool& spool) noexcept : out_(spool) {}

  /// Calls `write(to)`, which writes up to `most` bytes and returns their end. Gives how many they are.
  template <class Write>
  std::size_t put(std::size_t most, const Write& write) {
    char* const start = out_.room_for(most);
    const char* const end = write(start);
    out_.keep(end);
    if (out_.is_full()) tape_.append(out_.flush());
    return static_cast<std::size_t>(end - start);
  }

  void put(std::string_view bytes) {
    put(bytes.size(), [&](char* to) { return std::copy(bytes.begin(), bytes.end(), to); });
  }

  /// Little-endian, in 1 to 8 bytes.
  void put_number(std::uint64_t number, std::size_t width = 8) {
    put(8, [&](char* to) { return detail::store_le(to, number), to + width; });
  }

  /// For `TapeReader::take_sized`.
  void put_sized(std::string_view bytes) {
    put_number(bytes.size());
    put(bytes);
  }

  Tape finish() {
    if (!out_.empty()) tape_.append(out_.flush());
    return std::move(tape_);
  }

 private:
  Spooler out_;
  Tape tape_;
};

/// Reads a tape from its start. What it is asked for must be there.
class TapeReader {
 public:
  explicit TapeReader(const Tape& tape) noexcept : tape_(tape) {}

  /// Valid until the next call.
  std::string_view take(std::size_t size) {
    if (size > window_.size() - at_) [[unlikely]] {
      start_ += std::exchange(at_, 0);
      window_.reset(static_cast<std::size_t>(
          std::min<std::uint64_t>(std::max(size, window_size), tape_.size() - start_)));
      tape_.read(start_, {window_.data(), window_.size()});
    }
    return {window_.data() + std::exchange(at_, at_ + size), size};
  }

  std::uint64_t take_number() { return detail::load_le<std::uint64_t>(take(8).data()); }
  std::string_view take_sized() { return take(static_cast<std::size_t>(take_number())); }

 private:
  static constexpr std::size_t window_size = 64 << 10;

  const Tape& tape_;
  Buffer<char> window_;
  std::uint64_t start_ = 0;
  std::size_t at_ = 0;
};

}  // namespace strcell::frozen

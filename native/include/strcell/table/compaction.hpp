// A table closes its holes a few at a time, by sliding its entries towards the front:
//
//   | moved already | the gap: all holes | not moved yet |
//                   ^ write              ^ read
//
// Positions change under an iterator, so it holds a *serial* instead: a number that each entry gets when it
// is added, and keeps. Serials rise with position. They are stored only for entries that a compaction has
// reached; for the rest they are the position plus an offset.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "../paged/paged_array.hpp"

namespace strcell::detail {

class Compaction {
 public:
  bool is_running() const noexcept { return is_running_; }
  std::size_t write() const noexcept { return write_; }
  std::size_t read() const noexcept { return read_; }
  std::size_t memory_usage() const noexcept { return serials_.memory_usage(); }

  /// Not for a position in the gap.
  std::uint64_t serial_at(std::size_t position) const noexcept {
    return position < serials_.size() ? serials_[position] : position + offset_;
  }

  /// The first position outside the gap, up to `end`, whose serial is not below `serial`.
  std::size_t position_of(std::uint64_t serial, std::size_t end) const noexcept {
    if (serials_.empty())
      return static_cast<std::size_t>(std::min<std::uint64_t>(serial - std::min(serial, offset_), end));
    const bool is_moved = write_ != 0 && serial <= serials_[write_ - 1];
    std::size_t low = is_moved ? 0 : read_;
    for (std::size_t high = is_moved ? write_ : end; low < high;) {
      const std::size_t middle = low + (high - low) / 2;
      serial_at(middle) < serial ? low = middle + 1 : high = middle;
    }
    return low;
  }

  void start() noexcept { is_running_ = true; }

  /// Takes the holes before `position` into the gap.
  void read_from(std::size_t position) noexcept { read_ = position; }

  /// Calls `move()`, which takes the entry at `read()` to `write()`, and steps past both.
  template <class Move>
  void advance(const Move& move) {
    const std::uint64_t serial = serial_at(read_);
    write_ < serials_.size() ? void(serials_.unshared(write_) = serial) : serials_.push_back(serial);
    if (read_ != write_) move();
    ++write_;
    ++read_;
  }

  /// Calls `drop()`, which cuts the table from `read()`, its end, to `new_end`, in the gap.
  template <class Drop>
  void drop_gap(std::size_t new_end, const Drop& drop) {
    if (new_end != 0 && new_end < serials_.size()) serials_.unshared(new_end - 1);
    drop();
    serials_.truncate(new_end);
    offset_ += read_ - new_end;
    read_ = new_end;
    if (read_ != write_) return;
    is_running_ = false;
    read_ = 0;
    write_ = 0;
  }

 private:
  /// Those of the first positions. In the gap they mean nothing.
  PagedArray<std::uint64_t> serials_;
  std::uint64_t offset_ = 0;
  bool is_running_ = false;
  std::size_t write_ = 0;
  std::size_t read_ = 0;
};

}  // namespace strcell::detail

// Bytes that are set aside while a frozen file is made: in memory while there is room, and then in a file.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../base/pool_heap.hpp"

namespace strcell::frozen {

/// A file that is gone once it is destroyed. Any thread may use it, and each call does all its work or
/// throws.
class Scratch {
 public:
  Scratch() = default;
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  virtual ~Scratch() = default;

  virtual void write(std::uint64_t offset, std::string_view bytes) = 0;
  virtual void read(std::uint64_t offset, std::span<char> to) const = 0;
};

/// What the spools of one job share. It must outlive them.
struct Workspace {
  std::size_t max_memory = SIZE_MAX;
  /// It is called only once memory has run short.
  std::function<std::unique_ptr<Scratch>()> open_scratch{};
  /// About how much is set aside at a time.
  std::size_t extent_size = 64 << 10;

  /// How much the spools may hold in memory just now, and how much they do.
  std::size_t allowance = SIZE_MAX;
  std::atomic<std::size_t> held{0};
  std::atomic<bool> has_spilled{false};
};

/// Some bytes of a spool.
struct Extent {
  /// So many bytes may be read past those in memory.
  static constexpr std::size_t slack = 16;

  /// Null if they are in the file.
  char* memory = nullptr;
  const Scratch* file = nullptr;
  std::uint64_t offset = 0;
  std::size_t size = 0;

  void read(std::size_t at, std::span<char> to) const {
    memory != nullptr ? detail::move_bytes(to.data(), memory + at, to.size()) : file->read(offset + at, to);
  }

  /// All of them, in `room` unless they are in memory.
  const char* load(Buffer<char>& room) const {
    if (memory != nullptr) return memory;
    room.reset(size + slack);
    read(0, {room.data(), size});
    return room.data();
  }
};

/// Owns extents, and frees them all at once. Each step of a job has its own, so that the disk holds no more
/// than two steps' worth.
class Spool {
 public:
  explicit Spool(Workspace& space) noexcept : space_(space) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() {
    for (const Extent& extent : in_memory_) {
      detail::PoolHeap::deallocate(extent.memory, extent.size + Extent::slack);
      space_.held -= extent.size;
    }
  }

  std::size_t extent_size() const noexcept { return space_.extent_size; }

  /// On any thread.
  Extent put(std::string_view bytes) {
    const Extent extent = make_room(bytes.size());
    if (extent.memory == nullptr) {
      file_->write(extent.offset, bytes);
    } else {
      std::fill_n(std::copy(bytes.begin(), bytes.end(), extent.memory), Extent::slack, '\0');
    }
    return extent;
  }

 private:
  Extent make_room(std::size_t size) {
    const std::lock_guard lock(mutex_);
    if (size <= space_.allowance - std::min<std::size_t>(space_.held, space_.allowance)) {
      in_memory_.reserve_more(1);
      in_memory_.push_back(
          {static_cast<char*>(detail::PoolHeap::allocate(size + Extent::slack)), nullptr, 0, size});
      space_.held += size;
      return in_memory_.end()[-1];
    }
    if (!file_) file_ = space_.open_scratch();
    space_.has_spilled = true;
    return {nullptr, file_.get(), std::exchange(file_size_, file_size_ + size), size};
  }

  Workspace& space_;
  std::mutex mutex_;
  Buffer<Extent> in_memory_;
  std::unique_ptr<Scratch> file_;
  std::uint64_t file_size_ = 0;
};

/// Gathers one thread's small writes into an extent.
class Spooler {
 public:
  explicit Spooler(Spool& spool) noexcept : spool_(spool), full_size_(spool.extent_size()) {}

  bool empty() const noexcept { return size_ == 0; }
  bool is_full() const noexcept { return size_ >= full_size_; }

  /// Where to write up to `size` bytes.
  char* room_for(std::size_t size) {
    if (size > buffer_.size() - size_) [[unlikely]] {
      buffer_.extend(std::max(size, std::min(buffer_.size(), full_size_)));
    }
    return buffer_.data() + size_;
  }

  /// Keeps what was written to the last room.
  void keep(const char* end) noexcept { size_ = static_cast<std::size_t>(end - buffer_.data()); }

  Extent flush() { return spool_.put({buffer_.data(), std::exchange(size_, 0)}); }

 private:
  Spool& spool_;
  std::size_t full_size_;
  Buffer<char> buffer_;
  std::size_t size_ = 0;
};

}  // namespace strcell::frozen

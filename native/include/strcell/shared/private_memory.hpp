#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <new>

#include "../base/system.hpp"
#include "file.hpp"

namespace strcell::shared {

/// Stands for the file of a map that has none. The threads of one process are one session, so its locks meet
/// no other.
class PrivateMemory : public File {
 public:
  explicit PrivateMemory(std::uint64_t capacity) {
    if (capacity > PTRDIFF_MAX) throw std::bad_alloc();
    const std::size_t page = detail::system::page_size();
    capacity_ = (static_cast<std::size_t>(capacity) + page - 1) / page * page;
    start_ = static_cast<char*>(detail::system::map(capacity_, true));
    if (start_ == nullptr) throw std::bad_alloc();
  }
  ~PrivateMemory() override { detail::system::unmap(start_, capacity_); }

  std::uint64_t size() override { return size_; }
  std::size_t read(std::uint64_t at, std::span<char> out) override {
    if (at >= size_) return 0;
    return std::string_view(start_, size_).copy(out.data(), out.size(), static_cast<std::size_t>(at));
  }
  void write(std::uint64_t at, std::string_view bytes) override { bytes.copy(start_ + at, bytes.size()); }
  void cut(std::uint64_t size) override {
    std::fill(start_ + size, start_ + size_, '\0');
    size_ = static_cast<std::size_t>(size);
  }
  /// The system has promised the memory as it does any other of the process.
  void reserve(std::uint64_t /*from*/, std::uint64_t to) override {
    if (to > capacity_) throw std::bad_alloc();
    size_ = static_cast<std::size_t>(to);
  }
  void flush() override {}
  std::span<char> map(std::uint64_t size) override { return {start_, static_cast<std::size_t>(size)}; }
  void unmap() noexcept override {}
  bool try_lock(std::uint64_t /*byte*/, bool /*is_shared*/) override { return true; }
  void unlock(std::uint64_t /*byte*/) noexcept override {}
  bool is_locked(std::uint64_t /*first_byte*/, std::uint64_t /*count*/) override { return false; }
  std::uint64_t now() noexcept override {
    const std::uint64_t time = time_.load(std::memory_order_relaxed);
    return time != 0 ? time : File::now();
  }

  /// Stops its clock at `time`, which is not 0.
  void set_time(std::uint64_t time) noexcept { time_.store(time, std::memory_order_relaxed); }

 private:
  std::atomic<std::uint64_t> time_{0};
  char* start_ = nullptr;
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
};

}  // namespace strcell::shared

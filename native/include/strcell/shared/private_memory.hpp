#pragma once

#include <algorithm>
#include <cstdint>
#include <new>
#include <utility>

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
  std::size_t read_start(std::span<char> out) override {
    return std::string_view(start_, size_).copy(out.data(), out.size());
  }
  void write(std::uint64_t at, std::string_view bytes) override { bytes.copy(start_ + at, bytes.size()); }
  void empty() override { std::fill_n(start_, std::exchange(size_, 0), '\0'); }
  /// The system has promised the memory as it does any other of the process.
  void reserve(std::uint64_t /*from*/, std::uint64_t to) override { size_ = static_cast<std::size_t>(to); }
  void flush() override {}
  std::span<char> map(std::uint64_t size) override { return {start_, static_cast<std::size_t>(size)}; }
  void unmap() noexcept override {}
  bool try_lock(std::uint64_t /*byte*/, bool /*is_shared*/) override { return true; }
  void unlock(std::uint64_t /*byte*/) noexcept override {}

 private:
  char* start_ = nullptr;
  std::size_t capacity_ = 0;
  std::size_t size_ = 0;
};

}  // namespace strcell::shared

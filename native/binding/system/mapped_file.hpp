// A file in memory that processes share. mapped_file_posix.cpp and mapped_file_windows.cpp implement it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "fault_guard.hpp"

namespace strcell::binding {

/// A regular file that Node has opened. The path is for a runtime on Windows that cannot give the
/// descriptor's handle.
struct OpenFile {
  int descriptor;
  std::string_view path;
  std::uint64_t size;
};

constexpr const char* cannot_map(Access access) noexcept {
  return access == Access::writable
             ? "the file cannot be mapped; keep it on a local disk, or in /dev/shm"
             : "the file cannot be mapped; copy it to a local disk, or read it and use fromBytes";
}

#ifdef _WIN32
using SystemFile = void*;
#else
using SystemFile = int;
#endif

/// The whole file. Once a page of it cannot be had, all of it reads as zeros.
class MappedFile {
 public:
  /// Read-only. Throws `std::system_error`, or `std::bad_alloc` if there is no room for it.
  explicit MappedFile(const OpenFile& file);
  /// The same for a shared map, which writes to it.
  MappedFile(SystemFile file, std::uint64_t size) { map(file, size, Access::writable); }
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  std::string_view bytes() const noexcept { return {static_cast<const char*>(view_.start), view_.size}; }
  std::span<char> writable_bytes() const noexcept { return {static_cast<char*>(view_.start), view_.size}; }

  /// Of a read-only file: a word that holds the complement of the file's first 8 bytes until the file is
  /// emptied, and does not get it back when the file is written again. Null where the system has no such
  /// thing.
  const char* seal() const noexcept { return static_cast<const char*>(seal_.start); }

 private:
  void map(SystemFile file, std::uint64_t size, Access access);
  void make_seal(SystemFile file);

  struct View {
    View() = default;
    View(const View&) = delete;
    View& operator=(const View&) = delete;
    ~View();

    /// Null for an empty file, which cannot be mapped.
    void* start = nullptr;
    std::size_t size = 0;
  };

  View view_;
  std::optional<FaultGuard> guard_;
  View seal_;
  std::optional<FaultGuard> seal_guard_;
};

}  // namespace strcell::binding

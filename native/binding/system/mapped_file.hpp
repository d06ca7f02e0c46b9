// A file in memory that processes share. mapped_file_posix.cpp and mapped_file_windows.cpp implement it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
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

inline constexpr const char* cannot_map =
    "the file cannot be mapped; copy it to a local disk, or read it and use fromBytes";

/// The whole file, read-only. Once a page of it cannot be had, all of it reads as zeros.
class MappedFile {
 public:
  /// Throws `std::system_error`, or `std::bad_alloc` if there is no room for it.
  explicit MappedFile(const OpenFile& file);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;

  std::string_view bytes() const noexcept { return {static_cast<const char*>(view_.start), view_.size}; }

 private:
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
};

}  // namespace strcell::binding

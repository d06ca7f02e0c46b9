// A file in memory that processes share. mapped_file_posix.cpp and mapped_file_windows.cpp implement it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace strcell::binding {

/// A regular file that Node has opened. POSIX maps the descriptor. Windows opens the path again, because a
/// descriptor means something only to the C runtime that made it.
struct OpenFile {
  int descriptor;
  std::string_view path;
  std::uint64_t size;
};

/// The whole file, read-only. If the file is cut meanwhile, reading it does not fault: on POSIX all of it
/// reads as zeros from then on, and Windows does not let it be cut.
class MappedFile {
 public:
  /// Throws `std::system_error`, or `std::bad_alloc` if there is no room for it.
  explicit MappedFile(const OpenFile& file);
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  std::string_view bytes() const noexcept { return {static_cast<const char*>(start_), size_}; }

 private:
  /// Null for an empty file, which cannot be mapped.
  void* start_ = nullptr;
  std::size_t size_ = 0;
};

}  // namespace strcell::binding

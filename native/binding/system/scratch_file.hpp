// scratch_file_posix.cpp and scratch_file_windows.cpp implement it.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "mapped_file.hpp"

namespace strcell::binding {

/// A file that the system removes once it is closed, however the process ends. Any thread may use it. Each
/// call does all its work, or throws `std::system_error`.
class ScratchFile {
 public:
  explicit ScratchFile(std::string_view folder);
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  void write(std::uint64_t offset, std::string_view bytes) const;
  void read(std::uint64_t offset, std::span<char> to) const;

 private:
  SystemFile file_;
};

}  // namespace strcell::binding

#ifdef _WIN32

#include <algorithm>
#include <atomic>
#include <string>

#include "scratch_file.hpp"
#include "windows_file.hpp"

namespace strcell::binding {
namespace {

[[noreturn]] void throw_scratch_error(DWORD code) {
  switch (code) {
    case ERROR_DISK_FULL:
    case ERROR_HANDLE_DISK_FULL:
      throw std::system_error(std::make_error_code(std::errc::no_space_on_device));
    case ERROR_ACCESS_DENIED:
      throw std::system_error(std::make_error_code(std::errc::permission_denied));
    case ERROR_PATH_NOT_FOUND:
      throw std::system_error(std::make_error_code(std::errc::no_such_file_or_directory));
    default:
      throw std::system_error(static_cast<int>(code), std::system_category());
  }
}

HANDLE open_unnamed(std::string_view folder) {
  static std::atomic<unsigned> count{0};
  if (folder.empty() || folder.find('\0') != std::string_view::npos) throw_scratch_error(ERROR_ACCESS_DENIED);
  const std::string start = std::string(folder) + (folder.ends_with('\\') ? ".strcell-" : "\\.strcell-") +
                            std::to_string(GetCurrentProcessId()) + "-";
  for (;;) {
    HANDLE file =
        CreateFileW(wide_path(start + std::to_string(count++)).c_str(), GENERIC_READ | GENERIC_WRITE, 0,
                    nullptr, CREATE_NEW, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, nullptr);
    if (file != INVALID_HANDLE_VALUE) return file;
    if (GetLastError() != ERROR_FILE_EXISTS) throw_scratch_error(GetLastError());
  }
}

/// `move` is `ReadFile` or `WriteFile`.
template <class Byte, class Move>
void move_all(HANDLE file, std::uint64_t offset, std::span<Byte> bytes, const Move& move) {
  constexpr std::size_t most = 1 << 24;
  while (!bytes.empty()) {
    OVERLAPPED place{};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32);
    DWORD count = 0;
    if (move(file, bytes.data(), static_cast<DWORD>(std::min(bytes.size(), most)), &count, &place) == 0)
      throw_scratch_error(GetLastError());
    if (count == 0) throw_scratch_error(ERROR_HANDLE_EOF);
    bytes = bytes.subspan(count);
    offset += count;
  }
}

}  // namespace

ScratchFile::ScratchFile(std::string_view folder) : file_(open_unnamed(folder)) {}
ScratchFile::~ScratchFile() { CloseHandle(file_); }

void ScratchFile::write(std::uint64_t offset, std::string_view bytes) const {
  move_all(file_, offset, std::span(bytes), WriteFile);
}

void ScratchFile::read(std::uint64_t offset, std::span<char> to) const {
  move_all(file_, offset, to, ReadFile);
}

}  // namespace strcell::binding

#endif

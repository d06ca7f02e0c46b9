#ifndef _WIN32

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>

#include "scratch_file.hpp"

namespace strcell::binding {
namespace {

[[noreturn]] void throw_scratch_error(int code) { throw std::system_error(code, std::generic_category()); }

int open_unnamed(std::string folder) {
  if (folder.empty() || folder.find('\0') != std::string::npos) throw_scratch_error(EACCES);
#ifdef O_TMPFILE
  if (const int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_EXCL | O_CLOEXEC, 0600); file >= 0)
    return file;
#endif
  folder += "/.strcell-XXXXXX";
  const int file = mkostemp(folder.data(), O_CLOEXEC);
  if (file < 0) throw_scratch_error(errno);
  if (unlink(folder.c_str()) == 0) return file;
  const int code = errno;
  close(file);
  throw_scratch_error(code);
}

/// `move` is `pread` or `pwrite`.
template <class Byte, class Move>
void move_all(int file, std::uint64_t offset, std::span<Byte> bytes, const Move& move) {
  // macOS refuses 2 GiB at once.
  constexpr std::size_t most = 1 << 30;
  while (!bytes.empty()) {
    const ssize_t count = move(file, bytes.data(), std::min(bytes.size(), most), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) throw_scratch_error(count == 0 ? EIO : errno);
    bytes = bytes.subspan(static_cast<std::size_t>(count));
    offset += static_cast<std::uint64_t>(count);
  }
}

}  // namespace

ScratchFile::ScratchFile(std::string_view folder) : file_(open_unnamed(std::string(folder))) {}
ScratchFile::~ScratchFile() { close(file_); }

void ScratchFile::write(std::uint64_t offset, std::string_view bytes) const {
  move_all(file_, offset, std::span(bytes), pwrite);
}

void ScratchFile::read(std::uint64_t offset, std::span<char> to) const { move_all(file_, offset, to, pread); }

}  // namespace strcell::binding

#endif

// The file of a shared map. shared_file_posix.cpp and shared_file_windows.cpp implement it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <list>
#include <memory>
#include <stdexcept>
#include <strcell/base/error.hpp>
#include <strcell/shared/file.hpp>
#include <string>

#include "mapped_file.hpp"

namespace strcell::binding {

struct SharedFileUse {
  /// Nobody else can open it. It then leaves the caller's locks alone, and may be remote.
  bool is_private = false;
  /// The most that a file in memory may have, past which the system would kill the process for using it.
  std::uint64_t memory_limit = UINT64_MAX;
};

/// What is the same on every system.
class MappedSharedFile : public shared::File {
 public:
  void unmap() noexcept override { mappings_.clear(); }

 protected:
  std::span<char> map_from(SystemFile file, std::uint64_t size) {
    return mappings_.emplace_back(file, size).writable_bytes();
  }

  /// Where the system cannot set space aside, only writing does.
  void extend_with_zeros(std::uint64_t to) {
    const std::string zeros(1 << 18, '\0');
    for (std::uint64_t at = size(); at < to; at += zeros.size())
      write(at, {zeros.data(), static_cast<std::size_t>(std::min<std::uint64_t>(zeros.size(), to - at))});
  }

 private:
  std::list<MappedFile> mappings_;
};

/// `file` is open for reading and writing, and the caller may close it afterwards.
std::unique_ptr<shared::File> open_shared_file(const OpenFile& file, const SharedFileUse& use);

[[noreturn]] inline void refuse_network_file() {
  throw std::runtime_error(
      "the file is on a network file system, where machines do not see each other's writes to a mapping; "
      "use a local folder, such as /dev/shm");
}

[[noreturn]] inline void refuse_full_disk() {
  throw Error(ErrorCode::capacity,
              "there is no space for maxBytes on its file system; in Docker, /dev/shm has 64 MB unless "
              "--shm-size gives it more")
      .naming("maxBytes");
}

}  // namespace strcell::binding

// Under a limit such as `ulimit -v`, growth must fail while `malloc` and the JS engine still have room to
// report it. For POSIX systems.
#pragma once

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <mutex>

namespace strcell::detail::system {

inline void* map_near(void* hint, std::size_t size) noexcept {
  void* mapped = mmap(hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return mapped == MAP_FAILED ? nullptr : mapped;
}

/// Keep one from the check until the growth is mapped. Under a limit only one thread has one at a time, so
/// two cannot count on the same room.
class Headroom {
 public:
  explicit Headroom(std::size_t growth) noexcept : growth_(growth) {
#ifdef __linux__
    const std::uint64_t address_limit = limit_of(RLIMIT_AS);
    const std::uint64_t data_limit = limit_of(RLIMIT_DATA);
    if (address_limit == unknown && data_limit == unknown) return;
    static std::mutex mutex;
    lock_ = std::unique_lock(mutex);
    const std::array<std::uint64_t, 6> pages = pages_in_use();
    left_ = std::min(left_under(address_limit, pages.front()), left_under(data_limit, pages.back()));
#endif
  }

  bool is_within_limits() const noexcept { return growth_ <= SIZE_MAX - spare && growth_ + spare <= left_; }

  /// Addresses and commit charge can run out too, which only a trial shows. `pending` is the part of the
  /// growth that is not mapped yet.
  bool passes_trial(std::size_t pending, char* hint = nullptr) const noexcept {
    // A trial takes its room from every other thread for a moment, so there is none close to a limit.
    if (left_ - growth_ < 2 * spare) return true;
    void* room = map_near(hint, pending + spare);
    if (room != nullptr) munmap(room, pending + spare);
    return room != nullptr;
  }

  bool suffices() const noexcept { return is_within_limits() && passes_trial(growth_); }

 private:
  static constexpr std::size_t spare = std::size_t{64} << 20;
  static constexpr std::uint64_t unknown = UINT64_MAX;

  static std::uint64_t limit_of(decltype(RLIMIT_AS) resource) noexcept {
    rlimit limit{};
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? unknown : limit.rlim_cur;
  }

  /// The first is all that is mapped, and the last is data and stack. Zeros if there is no /proc.
  static std::array<std::uint64_t, 6> pages_in_use() noexcept {
    std::array<std::uint64_t, 6> pages{};
    const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (file < 0) return pages;
    std::array<char, 160> text{};
    if (read(file, text.data(), text.size() - 1) > 0) {
      char* next = text.data();
      for (std::uint64_t& count : pages) count = std::strtoull(next, &next, 10);
    }
    close(file);
    return pages;
  }

  /// A limit that is already passed may be one that the kernel does not enforce. The trial tells.
  static std::uint64_t left_under(std::uint64_t limit, std::uint64_t pages) noexcept {
    const std::uint64_t used = pages * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
    return used == 0 || used > limit ? unknown : limit - used;
  }

  std::size_t growth_;
  std::uint64_t left_ = unknown;
  std::unique_lock<std::mutex> lock_;
};

}  // namespace strcell::detail::system

// How many threads are worth running at once.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>
#include <thread>

#ifdef __linux__
#include <sched.h>

#include <memory>

#include "cgroup.hpp"
#endif

namespace strcell::detail {

#ifdef __linux__
/// Those of its affinity mask, within its quota.
inline std::uint64_t usable_cpus() {
  cpu_set_t allowed;
  const bool has_mask = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  const auto read = [](const std::string& path) {
    std::string text;
    const auto close = [](std::FILE* open) { std::fclose(open); };
    const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "re"), close);
    char part[4096];
    while (file && !std::feof(file.get()) && !std::ferror(file.get()))
      text.append(part, std::fread(part, 1, sizeof part, file.get()));
    return text;
  };
  return std::min<std::uint64_t>(has_mask ? CPU_COUNT(&allowed) : std::thread::hardware_concurrency(),
                                 cgroup::cpu_quota(read));
}
#else
inline std::uint64_t usable_cpus() { return std::thread::hardware_concurrency(); }
#endif

/// STRCELL_THREADS if it is a whole number from 1 up, and otherwise the CPUs that the process may use.
inline std::uint64_t configured_threads() {
  const char* setting = std::getenv("STRCELL_THREADS");
  const std::string_view text = setting != nullptr ? setting : "";
  std::uint64_t count = 0;
  const char* end = std::from_chars(text.data(), text.data() + text.size(), count).ptr;
  return count != 0 && end == text.data() + text.size() ? count : usable_cpus();
}

}  // namespace strcell::detail

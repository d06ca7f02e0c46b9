// The CPU quota that Linux's control groups put on this process, as a container's limit does.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>

namespace strcell::detail::cgroup {

inline constexpr std::uint64_t unlimited = UINT64_MAX;

/// Removes and returns what comes before the first `separator`, or all.
inline std::string_view take_until(std::string_view& text, char separator) noexcept {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

inline bool lists_cpu(std::string_view names) noexcept {
  while (!names.empty()) {
    if (take_until(names, ',') == "cpu") return true;
  }
  return false;
}

/// Rounded down, since a thread too many gets the whole process throttled. "max" and "-1" are no limit.
inline std::uint64_t whole_cpus(std::string_view quota, std::string_view period) noexcept {
  const auto number = [](std::string_view text) {
    std::uint64_t value = 0;
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value;
  };
  return number(quota) == 0 || number(period) == 0
             ? unlimited
             : std::max<std::uint64_t>(number(quota) / number(period), 1);
}

/// The process's group in version 2's one tree, or in the tree of version 1 that has the CPU controller.
inline std::string_view own_group(std::string_view groups, bool is_v2) noexcept {
  while (!groups.empty()) {
    std::string_view line = take_until(groups, '\n');
    take_until(line, ':');
    const std::string_view controllers = take_until(line, ':');
    if (is_v2 ? controllers.empty() : lists_cpu(controllers)) return line;
  }
  return {};
}

/// The least quota of its group and of those above. `read(path)` gives a file's text, or none.
template <class Read>
std::uint64_t cpu_quota(const Read& read) {
  const std::string groups = read("/proc/self/cgroup");
  const std::string mount_table = read("/proc/self/mountinfo");
  std::uint64_t least = unlimited;
  for (std::string_view mounts = mount_table; !mounts.empty();) {
    // id parent device root mount-point options [tags…] - type source options
    std::string_view line = take_until(mounts, '\n');
    for (int field = 0; field < 3; ++field) take_until(line, ' ');
    const std::string_view root = take_until(line, ' ');
    const std::string mount_point(take_until(line, ' '));
    while (!line.empty() && take_until(line, ' ') != "-") continue;
    const std::string_view type = take_until(line, ' ');
    take_until(line, ' ');
    const bool is_v2 = type == "cgroup2";
    if (!is_v2 && (type != "cgroup" || !lists_cpu(line))) continue;

    // A container has only its own part of the tree mounted.
    std::string_view group = own_group(groups, is_v2);
    if (root != "/") group = group.starts_with(root) ? group.substr(root.size()) : "";
    for (;; group = group.substr(0, std::min(group.rfind('/'), group.size() - 1))) {
      const std::string folder = mount_point + std::string(group);
      const std::string quota = read(folder + (is_v2 ? "/cpu.max" : "/cpu.cfs_quota_us"));
      const std::string period =
          is_v2 ? quota.substr(quota.find(' ') + 1) : read(folder + "/cpu.cfs_period_us");
      least = std::min(least, whole_cpus(quota, period));
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace strcell::detail::cgroup

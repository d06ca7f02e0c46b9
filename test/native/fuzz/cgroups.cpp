#include <strcell/base/cgroup.hpp>
#include <string>

#include "input.hpp"

// Every file holds a part of the input, and the table of mounts starts with a line that leads to the others.
void run(Input input) {
  const std::string mount =
      input.below(2) == 0 ? "1 2 0:3 / /m rw - cgroup2 none rw\n" : "1 2 0:3 /a /m rw - cgroup none cpu\n";
  const std::string_view text = input.rest.substr(0, 2000);
  const auto read = [&](const std::string& path) {
    return (path.ends_with("mountinfo") ? mount : "") +
           std::string(text.substr(input.below(text.size() + 1)));
  };
  CHECK(strcell::detail::cgroup::cpu_quota(read) >= 1);
}

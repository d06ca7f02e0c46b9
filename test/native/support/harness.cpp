#include "harness.hpp"

#include <cstdio>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "allocations.hpp"

namespace strcell::test {
namespace {

auto& all_tests() {
  static std::vector<std::pair<const char*, void (*)()>> tests;
  return tests;
}

bool passes(const char* name, void (*body)()) {
  try {
    const std::int64_t before = live_bytes();
    body();
    if (live_bytes() != before) throw std::runtime_error("the bytes freed differ from the bytes allocated");
    return true;
  } catch (const std::exception& error) {
    std::printf("FAILED %s\n  %s\n", name, error.what());
    return false;
  }
}

}  // namespace

bool add(const char* name, void (*body)()) {
  all_tests().emplace_back(name, body);
  return true;
}

}  // namespace strcell::test

int main(int argc, char** argv) {
  const std::string_view only = argc > 1 ? argv[1] : "";
  int passed = 0;
  int failed = 0;
  for (const auto& [name, body] : strcell::test::all_tests()) {
    if (std::string_view(name).find(only) == std::string_view::npos) continue;
    ++(strcell::test::passes(name, body) ? passed : failed);
  }
  std::printf("core: %d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}

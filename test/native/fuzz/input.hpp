// What each fuzzer is made of: it defines `run`, and a failed check or a leak ends the process.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../support/allocations.hpp"
#include "../support/harness.hpp"

/// The fuzzer's bytes, as a source of choices for the models.
struct Input {
  std::string_view rest;

  /// 0 once the bytes have run out.
  std::size_t below(std::size_t limit) noexcept {
    std::size_t value = 0;
    for (std::size_t range = limit - 1; range != 0 && !rest.empty(); range >>= 8, rest.remove_suffix(1)) {
      value = value << 8 | static_cast<std::uint8_t>(rest.back());
    }
    return value % limit;
  }
};

void run(Input input);

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers): libFuzzer's entry point.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  run({{reinterpret_cast<const char*>(data), size}});
  CHECK(strcell::test::live_bytes() == 0);
  return 0;
}

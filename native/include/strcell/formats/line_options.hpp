#pragma once

#include <cstdint>
#include <optional>

#include "../text/lower_case.hpp"
#include "line_cleaner.hpp"
#include "line_sink.hpp"

namespace strcell {

struct LineOptions {
  /// Puts U+FFFD for invalid UTF-8 instead of throwing.
  bool lossy = false;
  bool skip_empty = false;
  /// An ASCII character that ends a line instead of LF, CRLF and CR.
  std::optional<char> delimiter{};
  std::uint64_t skip_lines = 0;
  Cleaning cleaning{};
  std::optional<LowerCase> lower_case{};
  /// Leaves out an invalid line, and keeps its error for `take_fault`, instead of throwing that.
  bool keeps_faults = false;
  bool refuses_misreads = false;
  LineSink::Options into{};
};

}  // namespace strcell

#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "fault.hpp"
#include "picks.hpp"
#include "row_scanner.hpp"

namespace strcell {

/// What the head of a table settles for all its rows.
struct TableLayout {
  Dialect dialect;
  /// Whether nothing says if quotes are text, so that a row which reads both ways is refused.
  bool doubts_quotes = false;
  /// Whether spaces around a bare field are no part of it, as they are none of the header's names.
  bool is_spaced = false;
  FieldPicks picks;
  /// Empty if there is none.
  std::vector<std::string> header;
  /// A row has at least so many fields, and at most so many that are filled, or else has the fault `misfit`.
  std::size_t least_fields = 0;
  std::size_t most_fields = SIZE_MAX;
  LineFault::Kind misfit = LineFault::Kind::wider_than_header;
};

}  // namespace strcell

// What to make of some lines. docs/lines.md defines each step.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "../text/lower_case.hpp"
#include "../text/string.hpp"

namespace strcell {

enum class LineFormat : std::uint8_t { plain, csv, tsv, hosts };

/// A part of each line that is kept. The first is the key, and a number is the last.
struct LineColumn {
  /// Only a `key` is lowered, and only a `key` or `hex` counts for `skip_empty`.
  enum class Type : std::uint8_t { key, hex, value, number };

  Type type = Type::key;
  /// With neither, it is all of a line, or the only field of a row.
  std::optional<std::size_t> field{};
  std::optional<String> name{};
};

struct LineOptions {
  /// Puts U+FFFD for invalid UTF-8 instead of throwing.
  bool lossy = false;
  bool skip_empty = false;
  bool trim = false;
  /// Leaves out an invalid line, and keeps its error for `take_fault`, instead of throwing that.
  bool keeps_faults = false;
  bool refuses_misreads = false;
  LineFormat format = LineFormat::plain;
  /// An ASCII character that ends a line instead of LF, CRLF and CR.
  std::optional<char> delimiter{};
  std::uint64_t skip_lines = 0;
  /// Without its ending. A row of a table counts as one line.
  std::size_t max_line_size = Cell::max_size;
  /// Empty for none.
  String comment{};
  /// Empty for runs of blanks, or in a table for the one that it is found to have.
  String separator{};
  std::vector<LineColumn> columns{LineColumn{}};
  std::optional<LowerCase> lower_case{};
  /// For matching the names of columns.
  LowerCase name_case{};

  bool is_table() const noexcept { return format == LineFormat::csv || format == LineFormat::tsv; }
  std::size_t memory_usage() const noexcept { return 0; }
};

}  // namespace strcell

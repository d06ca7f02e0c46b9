// What to make of some lines. docs/lines.md defines each step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "../text/lower_case.hpp"
#include "../text/string.hpp"
#include "decimal.hpp"

namespace strcell {

enum class LineFormat : std::uint8_t { plain, csv, tsv, hosts, jsonl, combined };

/// A part of each line that is looked at. The key comes first, then other text, a number, and the conditions.
struct LineColumn {
  /// Only a `key` is lowered, and only a `key` or `hex` counts for `skip_empty`. An `addend` is a number of a
  /// sum.
  enum class Type : std::uint8_t { key, hex, value, bytes, number, addend, condition };

  Type type = Type::key;
  /// With neither, it is all of a line, or the only field of a row.
  std::optional<std::size_t> field{};
  std::optional<String> name{};
  /// In JSON, the names of the objects that lead to it.
  std::vector<String> parents{};
  /// For a condition: the line is kept if the field is one of these.
  std::vector<std::string> values{};

  bool is_number() const noexcept { return type == Type::number || type == Type::addend; }
  bool is_kept() const noexcept { return type != Type::condition; }
  /// The option that names it.
  const char* option() const noexcept {
    return type <= Type::hex ? "field" : is_kept() ? "valueField" : "where";
  }
};

struct LineOptions {
  /// Puts U+FFFD for invalid UTF-8 instead of throwing.
  bool lossy = false;
  bool skip_empty = false;
  bool trim = false;
  /// Leaves out an invalid line, and keeps its error for `take_fault`, instead of throwing that.
  bool keeps_faults = false;
  bool refuses_nul = false;
  /// The keys are bytes, so only a column of the type `value` must be UTF-8.
  bool is_binary = false;
  /// A table has a header even if no column has a name.
  bool has_header = false;
  LineFormat format = LineFormat::plain;
  /// Whether a field may be in quotes. Without it, the format and the header say.
  std::optional<bool> quotes{};
  DecimalMark decimal = DecimalMark::unknown;
  /// An ASCII character that ends a line instead of LF, CRLF and CR.
  std::optional<char> delimiter{};
  std::uint64_t skip_lines = 0;
  /// Unless it is 0, a row of totals that is then last is refused.
  std::optional<std::uint64_t> skip_last_rows{};
  /// Without its ending. A row of a table counts as one line.
  std::size_t max_line_size = Cell::max_size;
  /// A quote that is still open at a line ending so far into its row is taken for a stray one.
  std::size_t quote_reach = std::size_t{16} << 20;
  /// Empty for none.
  String comment{};
  /// Empty for runs of blanks, or in a table for the one that it is found to have.
  String separator{};
  std::vector<LineColumn> columns{LineColumn{}};
  std::optional<LowerCase> lower_case{};
  /// For matching the names of columns.
  LowerCase name_case{};

  bool is_table() const noexcept { return format == LineFormat::csv || format == LineFormat::tsv; }
  /// In a log, a line need not have every field.
  bool is_log() const noexcept { return format == LineFormat::jsonl || format == LineFormat::combined; }

  std::size_t kept_columns() const noexcept {
    return static_cast<std::size_t>(
        std::count_if(columns.begin(), columns.end(), [](const LineColumn& each) { return each.is_kept(); }));
  }

  bool has_names() const noexcept {
    return std::any_of(columns.begin(), columns.end(), [](const LineColumn& each) { return each.name; });
  }

  std::size_t memory_usage() const noexcept { return 0; }
};

}  // namespace strcell

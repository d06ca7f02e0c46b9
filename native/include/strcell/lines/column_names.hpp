// A row that may be the header of a table, and finding a column in it by name.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "options.hpp"
#include "row_scanner.hpp"
#include "spaces.hpp"

namespace strcell {

/// In lower case, and without the white space around it.
inline std::string loosened(std::string_view bytes, const LowerCase& lower_case) {
  const String text = String::from_utf8_lossy(without_outer_space(bytes));
  std::string lowered(checked_size(LowerCase::room_for(text.size())), '\0');
  lowered.resize(static_cast<std::size_t>(lower_case.write(text.view(), lowered.data()) - lowered.data()));
  return lowered;
}

struct ColumnNames {
  std::vector<std::string> names;
  std::size_t filled = 0;
  bool has_quotes = false;
  bool has_padding = false;

  void add(const RowField& field) {
    names.push_back(field.unescaped());
    filled += field.is_filled() ? 1 : 0;
    has_quotes |= field.is_quoted;
    has_padding |= field.is_padded && field.is_filled();
  }

  /// The columns with exactly this name, or else with it in any case and between any white space.
  std::vector<std::size_t> find(std::string_view name, const LowerCase& lower_case) const {
    const bool is_exact = std::find(names.begin(), names.end(), name) != names.end();
    const std::string loose = loosened(name, lower_case);
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (is_exact ? names[i] == name : loosened(names[i], lower_case) == loose) found.push_back(i);
    }
    return found;
  }
};

}  // namespace strcell

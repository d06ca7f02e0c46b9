// A line of a log may lack a field. A field that every line lacks is a mistake in its name.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "options.hpp"
#include "wording.hpp"

namespace strcell {

class FieldCensus {
 public:
  /// The fields of so many lines are listed in the error.
  static constexpr std::size_t sample_lines = 100;
  static constexpr std::size_t most_names = 60;

  /// `seen` says for each column whether some lines had its field.
  void note_seen(std::span<const std::uint8_t> seen) {
    seen_.resize(seen.size());
    for (std::size_t column = 0; column < seen.size(); ++column) seen_[column] |= seen[column];
  }

  bool wants_samples() const noexcept {
    return samples_ < sample_lines &&
           (seen_.empty() || std::find(seen_.begin(), seen_.end(), 0) != seen_.end());
  }

  /// The fields of one valid line.
  void note_sample(const std::vector<std::string>& names) {
    ++samples_;
    for (const std::string& name : names) {
      if (names_.size() < most_names && std::find(names_.begin(), names_.end(), name) == names_.end())
        names_.push_back(name);
    }
  }

  /// For the end of the last source.
  void refuse_unseen(const LineOptions& options) const {
    for (std::size_t i = 0; samples_ != 0 && i < std::min(seen_.size(), options.columns.size()); ++i) {
      if (seen_[i] != 0) continue;
      const LineColumn& column = options.columns[i];
      std::string path;
      for (const String& parent : column.parents) path.append(parent.view()) += '.';
      if (column.name) path += column.name->view();
      std::string cause = "no line has the field " + shown(path);
      if (!names_.empty()) cause += "; the first lines have " + listed(names_);
      if (std::find(names_.begin(), names_.end(), path) != names_.end())
        cause += ". For a name that has a dot in it, give the field as an array of names";
      throw Misfit(std::nullopt, cause, column.option());
    }
  }

 private:
  std::vector<std::uint8_t> seen_;
  std::size_t samples_ = 0;
  std::vector<std::string> names_;
};

}  // namespace strcell

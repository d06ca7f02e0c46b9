// The header of a table, and finding a column in it by name.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "../text/edits.hpp"
#include "options.hpp"
#include "row_scanner.hpp"

namespace strcell {

class ColumnNames {
 public:
  ColumnNames(const LineOptions& options, std::uint64_t line) noexcept : options_(options), line_(line) {}

  void add(const RowField& field) {
    std::string raw(field.text.size(), '\0');
    raw.resize(static_cast<std::size_t>(field.write(raw.data()) - raw.data()));
    exact_.emplace_back(String::from_utf8_lossy(raw).view());
    loose_.push_back(loosened(exact_.back()));
  }

  /// The one column with exactly this name, or else with it in any case and between any white space.
  std::size_t find(std::string_view name) const {
    const bool is_exact = std::find(exact_.begin(), exact_.end(), name) != exact_.end();
    const std::vector<std::string>& names = is_exact ? exact_ : loose_;
    const std::string sought = is_exact ? std::string(name) : loosened(name);
    const auto count = std::count(names.begin(), names.end(), sought);
    if (count == 1)
      return static_cast<std::size_t>(std::find(names.begin(), names.end(), sought) - names.begin());
    std::string message = "line " + std::to_string(line_) + ", the header, has ";
    message += (count == 0 ? "no column " : "several columns named ") + shown(name);
    message += "; its columns are " + listed() + ". ";
    if (count != 0) {
      message += "Give the index instead, and leave the header out with the skipLines option";
    } else if (options_.format == LineFormat::tsv && std::any_of(exact_.begin(), exact_.end(), has_quote)) {
      message += R"(Quotes are plain text in "tsv": for a quoted export, set the format option to "csv")";
    } else {
      message += "If a title stands above the header, leave it out with the skipLines option";
    }
    throw Refusal(std::move(message), line_);
  }

  bool starts_with_space(std::size_t column) const noexcept { return exact_[column].starts_with(' '); }

 private:
  /// Its message is too long for a plain `Error`.
  class Refusal : public Error {
   public:
    Refusal(std::string message, std::uint64_t line) noexcept
        : Error(ErrorCode::invalid_line, "", std::nullopt, line), text_(std::move(message)) {}
    const char* what() const noexcept override { return text_.c_str(); }

   private:
    std::string text_;
  };

  static constexpr std::size_t most_listed = 100;
  static constexpr std::size_t longest_shown = 80;

  static bool has_quote(const std::string& name) noexcept { return name.starts_with('"'); }

  static std::string shown(std::string_view name) {
    const bool is_cut = name.size() > longest_shown;
    std::string text = "\"";
    for (const char c : is_cut ? name.substr(0, utf8::floor_boundary(name, longest_shown)) : name)
      text += c == '\t' ? "\\t" : c == '\n' ? "\\n" : std::string(1, detail::byte(c) < ' ' ? '?' : c);
    return text + (is_cut ? "...\"" : "\"");
  }

  std::string listed() const {
    std::string text = shown(exact_[0]);
    for (std::size_t i = 1; i < std::min(exact_.size(), most_listed); ++i) text += ", " + shown(exact_[i]);
    if (exact_.size() > most_listed) text += " and " + std::to_string(exact_.size() - most_listed) + " more";
    return text;
  }

  std::string loosened(std::string_view name) const {
    name = trimmed(name);
    std::string lowered(checked_size(LowerCase::room_for(name.size())), '\0');
    lowered.resize(static_cast<std::size_t>(options_.name_case.write(name, lowered.data()) - lowered.data()));
    return lowered;
  }

  const LineOptions& options_;
  std::uint64_t line_;
  std::vector<std::string> exact_;
  std::vector<std::string> loose_;
};

}  // namespace strcell

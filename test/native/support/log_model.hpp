// Reads JSON Lines by recursive descent. The model test and the fuzzers compare the reader with it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "line_model.hpp"

namespace strcell::test {

/// Finds `a.b` in one line. It takes any word for a value, and any escape, as the reader does in what it
/// skips.
class JsonModel {
 public:
  explicit JsonModel(std::string_view line) : rest_(line) {
    is_object = peek() == '{' && take_value(0) && peek() == '\n';
  }

  bool is_object;
  /// As it is written.
  std::optional<std::string_view> found;

 private:
  char peek() {
    while (rest_.starts_with(' ') || rest_.starts_with('\t')) rest_.remove_prefix(1);
    return rest_.empty() ? '\n' : rest_[0];
  }

  bool take(char c) { return peek() == c && detail::take_prefix(rest_, {&c, 1}); }

  std::optional<std::string_view> take_string() {
    if (peek() != '"') return std::nullopt;
    for (std::size_t at = 1; at < rest_.size(); at += rest_[at] == '\\' ? 2 : 1) {
      if (rest_[at] == '"') return std::exchange(rest_, rest_.substr(at + 1)).substr(0, at + 1);
    }
    return std::nullopt;
  }

  /// `level` is how many names of the path lead to it, or -1 if others do.
  bool take_value(int level) {
    const char first = peek();
    const std::string_view start = rest_;
    bool is_valid = false;
    if (first == '"') {
      is_valid = take_string().has_value();
    } else if (take('{') || take('[')) {
      is_valid = take_members(first == '{' ? '}' : ']', level);
    } else {
      rest_.remove_prefix(std::min(rest_.find_first_of("{}[]:,\" \t\\"), rest_.size()));
      is_valid = rest_.size() != start.size();
    }
    if (level == 2) found = start.substr(0, start.size() - rest_.size());
    return is_valid;
  }

  bool take_members(char close, int level) {
    if (take(close)) return true;
    do {
      int below = -1;
      if (close == '}') {
        const std::optional<std::string_view> name = take_string();
        if (!name || !take(':')) return false;
        if (level == 0 && (name == R"("a")" || name == "\"\\u0061\"")) below = 1;
        if (level == 1 && (name == R"("b")" || name == "\"\\u0062\"")) below = 2;
        if (below != -1) found.reset();
      }
      if (!take_value(below)) return false;
    } while (take(','));
    return take(close);
  }

  std::string_view rest_;
};

inline LineOptions json_options() {
  return {.lossy = true,
          .keeps_faults = true,
          .format = LineFormat::jsonl,
          .columns = {{.name = String("b"), .parents = {String("a")}}}};
}

/// In a line that the model takes, the scanner finds the same value. Gives whether the scanner took it.
inline bool check_json_line(std::string_view line) {
  line = line.substr(0, std::min(line.find_first_of("\r\n"), json::Scanner::max_depth));
  if (!line.starts_with('{')) return false;
  const JsonModel model(line);
  const json::Paths paths(json_options().columns);
  // What follows a line must make no difference.
  std::string padded(line);
  while (padded.size() < line.size() + masks::block_size) padded += R"(\"}:)";
  std::string_view value;
  const bool is_taken = !json::Scanner(paths).scan({padded.data(), line.size()}, {&value, 1});
  if (model.is_object) {
    CHECK(is_taken && model.found.has_value() == (value.data() != nullptr));
    CHECK(!model.found || value.data() - padded.data() == model.found->data() - line.data());
  }
  return is_taken;
}

/// With any options, how a log is cut changes neither the entries nor the faults.
template <class Choices>
void check_log(std::string_view input, LineFormat format, Choices& choices, unsigned threads = 1) {
  using Type = LineColumn::Type;
  LineOptions options = any_cleaning(choices);
  options.format = format;
  options.separator = String();
  const auto any_column = [&](Type type) {
    if (format == LineFormat::combined)
      return LineColumn{
          .type = type,
          .name = String(Text::unchecked(AccessLine::names[choices.below(AccessLine::names.size())]))};
    return LineColumn{.type = type,
                      .name = String(choices.below(2) == 0 ? "a" : "b"),
                      .parents = std::vector(choices.below(2), String("a"))};
  };
  options.columns = {any_column(Type::key)};
  if (choices.below(2) == 0)
    options.columns.push_back(any_column(choices.below(2) == 0 ? Type::value : Type::addend));
  if (choices.below(3) == 0)
    options.columns.emplace_back(any_column(Type::condition)).values = {"1", "GET", "a"};
  check_cuts(input, options, choices, threads);
}

}  // namespace strcell::test

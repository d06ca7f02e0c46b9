// Picks the fields of a line of a log: JSON Lines, or a web server's.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "access_log.hpp"
#include "entry_writer.hpp"
#include "json_scanner.hpp"

namespace strcell {

/// Where the columns are in a line of a log.
struct LogLayout {
  explicit LogLayout(const LineOptions& options)
      : paths(std::span(options.columns)
                  .first(options.format == LineFormat::jsonl ? options.columns.size() : 0)) {
    const auto& names = AccessLine::names;
    for (const LineColumn& column : options.columns) {
      const std::string_view name = column.name ? column.name->view() : "";
      access_fields.push_back(
          static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin()));
    }
  }

  json::Paths paths;
  std::vector<std::size_t> access_fields;
};

class LogParser {
 public:
  LogParser(const LineOptions& options, const LogLayout& layout, LinePiece& piece,
            EntryWriter& writer) noexcept
      : options_(options), layout_(layout), piece_(piece), writer_(writer), scanner_(layout.paths) {}

  STRCELL_NOINLINE STRCELL_FLATTEN void add_line(std::string_view line) {
    line.remove_prefix(json::past_space(line, 0));
    if (line.empty() || (!options_.comment.empty() && line.starts_with(options_.comment.view()))) return;
    options_.format == LineFormat::jsonl ? add_json(line) : add_access(line);
  }

  /// Those that a valid line has.
  static std::vector<std::string> names_in(LineFormat format, std::string_view line) {
    if (format == LineFormat::jsonl) return json::paths_in(line, FieldCensus::most_names);
    AccessLine parsed;
    parsed.parse(line);
    std::vector<std::string> names;
    for (std::size_t i = 0; i < AccessLine::names.size(); ++i) {
      if (parsed.field(i).data() != nullptr) names.emplace_back(AccessLine::names[i]);
    }
    return names;
  }

 private:
  using Kind = LineFault::Kind;

  void note_fields(std::string_view line) {
    if (piece_.samples.size() < FieldCensus::sample_lines) piece_.samples.push_back(line);
    for (std::size_t i = 0; i < piece_.fields.size(); ++i)
      piece_.seen[i] |= piece_.fields[i].data() != nullptr ? 1 : 0;
  }

  void add_access(std::string_view line) {
    if (!access_.parse(line)) return void(writer_.report(Kind::not_combined, line));
    for (std::size_t i = 0; i < piece_.fields.size(); ++i)
      piece_.fields[i] = access_.field(layout_.access_fields[i]);
    note_fields(line);
    // As for JSON's null: the field is there, but has no value.
    for (std::string_view& field : piece_.fields) {
      if (field == "-") field = {};
    }
    writer_.add_fields();
  }

  void add_json(std::string_view line) {
    const std::span<std::string_view> fields = writer_.fields();
    if (const std::optional<Kind> fault = line[0] == '{' ? scanner_.scan(line, fields) : Kind::not_json)
      return void(writer_.report(*fault, line));
    note_fields(line);
    DecimalMark mark = DecimalMark::unknown;
    std::optional<std::pair<Kind, std::string_view>> unfit;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::string_view rest = fields[i];
      if (rest.data() == nullptr) continue;
      const LineColumn& column = options_.columns[i];
      if (column.is_number() && rest[0] != '"') mark = DecimalMark::point;
      const std::optional<Kind> kind = decode(fields[i]);
      if (kind == Kind::not_json) return void(writer_.report(Kind::not_json, line));
      if (kind && !column.is_kept()) return;
      if (kind && !unfit) unfit.emplace(*kind, rest);
    }
    if (!unfit) return void(writer_.add_fields(mark));
    // A line that the conditions leave out may have any value there.
    if (writer_.selects()) writer_.report(unfit->first, unfit->second);
  }

  /// Turns the rest of a line, from a value on, into that value's text. Null has no data.
  std::optional<Kind> decode(std::string_view& field) {
    if (field[0] == '{' || field[0] == '[') return Kind::not_a_scalar;
    if (field[0] != '"') {
      field = json::word_at(field);
      if (json::is_number(field) || field == "true" || field == "false") return std::nullopt;
      return std::exchange(field, {}) == "null" ? std::nullopt : std::optional(Kind::not_json);
    }
    const json::StringBody body = json::string_from(field, 1);
    field = {field.data() + 1, body.size};
    return body.has_escapes ? unescape(field) : std::nullopt;
  }

  STRCELL_NOINLINE std::optional<Kind> unescape(std::string_view& field) {
    char* to = piece_.store.room_for(field.size());
    const json::Unescaped written = json::unescape(field, to);
    if (written.end == nullptr) return Kind::not_json;
    field = piece_.store.keep(to, written.end);
    return written.has_lone_surrogate && !options_.lossy ? std::optional(Kind::lone_surrogate) : std::nullopt;
  }

  const LineOptions& options_;
  const LogLayout& layout_;
  LinePiece& piece_;
  EntryWriter& writer_;
  json::Scanner scanner_;
  AccessLine access_;
};

}  // namespace strcell

// Splits lines the slow, plain way. The model test and the fuzzer both compare the reader with it.
#pragma once

#include <algorithm>
#include <array>
#include <strcell/lines/reader.hpp>
#include <strcell/lines/table_sink.hpp>
#include <strcell/lines/vector_sink.hpp>
#include <string>
#include <vector>

#include "harness.hpp"
#include "random.hpp"
#include "set_model.hpp"

namespace strcell::test {

/// Which sink to read into.
struct Into {
  bool dedupe = false;
  bool sort = false;
  /// For a table: a set, or a count of each key.
  std::optional<ValueType> values{};
};

inline constexpr std::array<Into, 6> all_sinks{{{},
                                                {.dedupe = true},
                                                {.sort = true},
                                                {.dedupe = true, .sort = true},
                                                {.values = ValueType::none},
                                                {.values = ValueType::number}}};

/// It knows neither `lower_case`, `delimiter` nor `refuses_nul`.
struct LineModel {
  struct Line {
    std::size_t start;
    std::string_view text;
    std::size_t entries_before = 0;
  };

  /// Without a last 0x1A.
  std::size_t size = 0;
  std::vector<Line> lines;
  std::vector<std::string> entries;
  std::vector<LineFault> faults;

  LineModel(std::string_view input, const LineOptions& options) {
    using Outcome = LineCleaner::Outcome;
    if (input.ends_with('\x1A')) input.remove_suffix(1);
    size = input.size();
    for (std::size_t start = 0; start < input.size();) {
      if (start != 0 && input.substr(start).starts_with(byte_order_mark)) start += byte_order_mark.size();
      std::size_t end = start;
      while (end < input.size() && input[end] != '\r' && input[end] != '\n') ++end;
      lines.push_back({start, input.substr(start, end - start)});
      start = end + (input.substr(end, 2) == "\r\n" ? 2 : 1);
    }
    const LineCleaner cleaner(options);
    std::vector<std::size_t> closers;
    for (std::size_t i = 0; i < lines.size() && !options.separator.empty(); ++i) {
      if (!cleaner.ends_in_quotes(lines[i].text, true)) closers.push_back(i);
    }
    for (std::size_t i = 0, quoted_end = 0; i < lines.size(); ++i) {
      lines[i].entries_before = entries.size();
      if (i < options.skip_lines) continue;
      const String repaired = String::from_utf8_lossy(lines[i].text);
      const std::string padded = std::string(repaired.view()) + std::string(masks::block_size, '"');
      std::string_view entry;
      const Outcome outcome = cleaner.clean({padded.data(), repaired.size()}, {&entry, 1});
      if (options.trim) entry = trimmed(entry);
      if (!options.separator.empty() && outcome != Outcome::left_out)
        CHECK((outcome == Outcome::opens_quote) == cleaner.ends_in_quotes(repaired.view(), false));
      if (i < quoted_end) {
        faults.push_back({LineFault::Kind::quoted, i + 1});
      } else if (const std::size_t at = utf8::find_invalid(lines[i].text);
                 at != utf8::npos && !options.lossy) {
        faults.push_back({LineFault::Kind::not_utf8, i + 1, lines[i].start + at});
      } else if (outcome == Outcome::kept) {
        if (!entry.empty() || !options.skip_empty) entries.emplace_back(entry);
      } else if (outcome != Outcome::left_out) {
        faults.push_back(
            {outcome == Outcome::no_field ? LineFault::Kind::no_field : LineFault::Kind::quoted, i + 1});
        const auto closer = std::upper_bound(closers.begin(), closers.end(), i);
        if (outcome == Outcome::opens_quote && closer != closers.end() &&
            lines[*closer].start - lines[i].start < LineParser::quote_reach)
          quoted_end = *closer + 1;
      }
    }
  }

  void check_progress(std::uint64_t offset, LineReader::Progress progress) const {
    if (offset == size + 1) offset = size;
    const auto next = std::partition_point(
        lines.begin(), lines.end(), [&](const Line& line) { return line.start + line.text.size() < offset; });
    CHECK(progress.line == static_cast<std::uint64_t>(next - lines.begin()) + 1);
    CHECK(progress.entries == (next == lines.end() ? entries.size() : next->entries_before));
  }

  void check_fault(std::size_t number, const std::optional<Error>& error) const {
    CHECK(error.has_value() == (number < faults.size()));
    if (!error) return;
    const Error expected = faults[number].error();
    CHECK(error->line() == expected.line() && error->offset() == expected.offset());
    CHECK(std::string_view(error->what()) == expected.what());
  }

  void check_table(const StringTable& table) const {
    table.value_type() == ValueType::number ? SetModel(entries).check_counts(table)
                                            : SetModel(entries).check(table.keys());
  }

  void check_vector(const PagedStrings& vector, Into into) const {
    std::vector<std::string> expected = into.dedupe ? SetModel(entries).keys : entries;
    if (into.sort) std::sort(expected.begin(), expected.end());
    CHECK(strings_of(vector) == expected);
    for (const Cell& cell : vector)
      CHECK(cell.is_well_formed() && cell.is_inline() == Cell::fits_inline(cell.view()));
  }
};

/// `Choices` has `below(limit)`.
template <class Choices>
void check_lines(std::string_view input, const LineOptions& options, Into into, Choices& choices,
                 detail::Workers workers) {
  const LineModel model(input, options);
  detail::Team team(workers);
  VectorSink vector(into.dedupe, into.sort);
  TableSink table(into.values.value_or(ValueType::none), TableSink::Fold::count);
  LineSink& sink = into.values ? static_cast<LineSink&>(table) : vector;
  LineReader reader(options, sink, 0,
                    1 + input.size() / 256 + choices.below(std::size_t{1} << choices.below(16)));
  if (choices.below(2) == 0) reader.expect_end(choices.below(2 * input.size() + 1));
  Buffer<std::uint64_t> watched;
  for (std::size_t at = 0; (at += 1 + choices.below(input.size() / 4 + 1)) <= input.size();)
    watched.push_back(at);
  reader.watch(watched);
  const std::optional<Error> error = error_from([&] {
    const std::size_t max_chunk = (std::size_t{2} << choices.below(15)) + input.size() / 64;
    for (std::size_t at = 0; at < input.size();) {
      // A copy of its own, so that a read past the chunk's end is a read past an allocation.
      const std::string_view part = input.substr(at, 1 + choices.below(max_chunk));
      const std::vector<char> chunk(part.begin(), part.end());
      reader.feed({chunk.data(), chunk.size()}, workers);
      at += chunk.size();
    }
    reader.end_input(workers);
  });
  // A quoted field is passed all at once, wherever an offset falls in it.
  if (options.separator.empty() || input.find('"') == std::string_view::npos) {
    for (std::size_t i = 0; i < reader.reached().size(); ++i)
      model.check_progress(watched[i], reader.reached()[i]);
  }
  if (error && !error->line()) {
    const auto is_split = [](const LineModel::Line& line) {
      return line.text.find(',') != std::string_view::npos;
    };
    CHECK(std::string_view(error->option()) == "separator" &&
          std::none_of(model.lines.begin(), model.lines.end(), is_split));
    return;
  }
  model.check_fault(options.keeps_faults ? model.faults.size() : 0, error);
  if (error) return;
  for (std::size_t i = 0; i <= model.faults.size(); ++i) model.check_fault(i, reader.take_fault());
  CHECK(reader.reached().size() == watched.size());
  model.check_progress(UINT64_MAX, reader.progress());
  into.values ? model.check_table(table.release(workers)) : model.check_vector(vector.release(workers), into);
}

template <class Choices>
void check_lines(std::string_view input, Choices& choices, unsigned threads = 1) {
  const auto flip = [&] { return choices.below(2) == 0; };
  LineOptions options{flip(), flip()};
  options.keeps_faults = flip();
  if (flip()) options.skip_lines = choices.below(12);
  if (flip()) {
    options.comment = String(flip() ? "#" : "");
    options.columns[0].field = choices.below(2);
    options.separator = String(flip() ? "," : "");
    options.trim = flip();
  }
  check_lines(input, options, all_sinks[choices.below(all_sinks.size())], choices, threads);
}

/// The entries of each column in turn and the message of each fault, or else that of the error.
inline std::vector<std::string> outcome_of(std::string_view input, const LineOptions& options,
                                           std::size_t step, std::size_t piece_size,
                                           detail::Workers workers) {
  detail::Team team(workers);
  std::vector<std::string> seen;
  try {
    ColumnsSink sink(options.kept_columns() - 1);
    LineReader reader(options, sink, 0, piece_size);
    for (std::size_t at = 0; at < input.size(); at += step) reader.feed(input.substr(at, step), workers);
    reader.end_input();
    const std::size_t rows = sink.size();
    for (std::size_t column = 0; column < options.kept_columns(); ++column) {
      for (const std::string& entry : strings_of(sink.release(column))) {
        const LineColumn::Type type = options.columns[column].type;
        CHECK(type == LineColumn::Type::hex || (type == LineColumn::Type::key && options.is_binary) ||
              utf8::find_invalid(entry) == utf8::npos);
        seen.push_back(entry);
      }
      CHECK(seen.size() == (column + 1) * rows);
    }
    while (const auto fault = reader.take_fault()) seen.emplace_back(fault->what());
  } catch (const Error& error) {
    seen.emplace_back(error.what());
  }
  return seen;
}

/// The same for each key and its sum.
inline std::vector<std::string> sums_of(std::string_view input, const LineOptions& options, std::size_t step,
                                        std::size_t piece_size, detail::Workers workers) {
  detail::Team team(workers);
  std::vector<std::string> seen;
  try {
    TableSink sink(ValueType::number, TableSink::Fold::sum);
    LineReader reader(options, sink, 0, piece_size);
    for (std::size_t at = 0; at < input.size(); at += step) reader.feed(input.substr(at, step), workers);
    reader.end_input();
    const StringTable table = sink.release(workers);
    for (const std::string& key : strings_of(table.keys().cells()))
      seen.push_back(key + "=" + std::to_string(table.columns().numbers[seen.size()]));
    while (const auto fault = reader.take_fault()) seen.emplace_back(fault->what());
  } catch (const Error& error) {
    seen.emplace_back(error.what());
  }
  return seen;
}

/// How the input is cut changes neither the entries nor the faults.
template <class Choices>
void check_cuts(std::string_view input, const LineOptions& options, Choices& choices, unsigned threads) {
  const auto read = LineEntries::Shape(options).has_numbers ? sums_of : outcome_of;
  const std::vector<std::string> at_once = read(input, options, input.size(), input.size() + 1, 1);
  const auto check = [&](const std::vector<std::string>& seen) {
    // A line is refused as soon as it is too long, even while an earlier one waits to be judged.
    const bool both_fail = at_once.size() == 1 && seen.size() == 1;
    CHECK(seen == at_once ||
          (both_fail && (seen[0] + at_once[0]).find("bytes, the limit") != std::string::npos));
  };
  check(read(input, options, 1 + choices.below(7), input.size() + 1, 1));
  check(read(input, options, input.size(), 1 + choices.below(40), threads));
}

template <class Choices>
LineOptions any_cleaning(Choices& choices) {
  const auto flip = [&] { return choices.below(2) == 0; };
  const auto marker = [&] {
    return String(
        Text::unchecked(std::array<std::string_view, 6>{"", "#", ",", " ", "\"", "ab"}[choices.below(6)]));
  };
  LineOptions options{flip(), flip(), flip()};
  if (flip()) options.delimiter = static_cast<char>(choices.below(128));
  options.skip_lines = choices.below(3);
  options.comment = marker();
  options.separator = marker();
  if (flip()) options.columns[0].field = choices.below(3);
  const std::array<std::uint32_t, 2> capitals{0xC9, 0x23A};
  const std::array<std::uint32_t, 2> lowered{0xE9, 0x10000};
  if (flip()) options.lower_case = LowerCase(capitals, lowered, capitals, lowered);
  options.keeps_faults = true;
  options.refuses_nul = flip();
  options.is_binary = choices.below(4) == 0;
  if (choices.below(4) == 0) options.quotes = flip();
  if (choices.below(4) == 0) options.max_line_size = choices.below(80);
  return options;
}

/// test/lines has the model of what the steps do.
template <class Choices>
void check_cleaned_lines(std::string_view input, Choices& choices, unsigned threads = 1) {
  LineOptions options = any_cleaning(choices);
  const std::size_t shape = choices.below(6);
  if (shape == 0) options.format = LineFormat::hosts;
  if (shape == 1) options.columns[0].type = LineColumn::Type::hex;
  if (shape == 2) options.columns.push_back({LineColumn::Type::value, choices.below(3)});
  if (shape == 3) options.columns.push_back({LineColumn::Type::addend, choices.below(3)});
  if (shape != 0 && choices.below(4) == 0)
    options.columns.push_back({.type = LineColumn::Type::condition, .field = 0, .values = {"a", ""}});
  check_cuts(input, options, choices, threads);
}

}  // namespace strcell::test

// Splits lines the slow, plain way. The model test and the fuzzer both compare the reader with it.
#pragma once

#include <algorithm>
#include <array>
#include <strcell/formats/line_reader.hpp>
#include <string>
#include <vector>

#include "harness.hpp"
#include "random.hpp"
#include "set_model.hpp"

namespace strcell::test {

inline constexpr std::array<LineSink::Options, 6> all_sinks{{{},
                                                             {.dedupe = true},
                                                             {.sort = true},
                                                             {.dedupe = true, .sort = true},
                                                             {.kind = LineSink::Kind::set},
                                                             {.kind = LineSink::Kind::counts}}};

/// It knows neither `lower_case`, `delimiter` nor `refuses_misreads`.
struct LineModel {
  struct Line {
    std::size_t start;
    std::string_view text;
    std::size_t entries_before = 0;
  };

  std::vector<Line> lines;
  std::vector<std::string> entries;
  std::vector<LineFault> faults;

  LineModel(std::string_view input, const LineOptions& options) {
    using Outcome = LineCleaner::Outcome;
    for (std::size_t start = 0; start < input.size();) {
      std::size_t end = start;
      while (end < input.size() && input[end] != '\r' && input[end] != '\n') ++end;
      lines.push_back({start, input.substr(start, end - start)});
      start = end + (input.substr(end, 2) == "\r\n" ? 2 : 1);
    }
    const LineCleaner cleaner(options.cleaning);
    std::vector<std::size_t> closers;
    for (std::size_t i = 0; i < lines.size() && !options.cleaning.separator.empty(); ++i) {
      if (!cleaner.ends_in_quotes(lines[i].text, true)) closers.push_back(i);
    }
    for (std::size_t i = 0, quoted_end = 0; i < lines.size(); ++i) {
      lines[i].entries_before = entries.size();
      if (i < options.skip_lines) continue;
      const String repaired = String::from_utf8_lossy(lines[i].text);
      std::string_view entry = repaired.view();
      const Outcome outcome = cleaner.clean(entry);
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

  void check_sink(LineSink sink, LineSink::Options into, detail::Workers workers) const {
    if (into.kind == LineSink::Kind::counts)
      return SetModel(entries).check_counts(std::move(sink).release_table(workers));
    if (into.kind == LineSink::Kind::set)
      return SetModel(entries).check(std::move(sink).release_table(workers).keys());
    std::vector<std::string> expected = into.dedupe ? SetModel(entries).keys : entries;
    if (into.sort) std::sort(expected.begin(), expected.end());
    const PagedStrings vector = std::move(sink).release_vector(workers);
    CHECK(strings_of(vector) == expected);
    for (const Cell& cell : vector)
      CHECK(cell.is_well_formed() && cell.is_inline() == Cell::fits_inline(cell.view()));
  }
};

/// `Choices` has `below(limit)`.
template <class Choices>
void check_lines(std::string_view input, const LineOptions& options, Choices& choices,
                 detail::Workers workers) {
  const LineModel model(input, options);
  detail::Team team(workers);
  LineReader reader(options, 0, 1 + input.size() / 256 + choices.below(std::size_t{1} << choices.below(16)));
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
  if (options.cleaning.separator.empty() || input.find('"') == std::string_view::npos) {
    for (std::size_t i = 0; i < reader.reached().size(); ++i)
      model.check_progress(watched[i], reader.reached()[i]);
  }
  model.check_fault(options.keeps_faults ? model.faults.size() : 0, error);
  if (error) return;
  for (std::size_t i = 0; i <= model.faults.size(); ++i) model.check_fault(i, reader.take_fault());
  CHECK(reader.reached().size() == watched.size());
  model.check_progress(UINT64_MAX, reader.progress());
  model.check_sink(reader.release_sink(), options.into, workers);
}

template <class Choices>
void check_lines(std::string_view input, Choices& choices, unsigned threads = 1) {
  const auto flip = [&] { return choices.below(2) == 0; };
  LineOptions options{flip(), flip()};
  options.keeps_faults = flip();
  options.into = all_sinks[choices.below(all_sinks.size())];
  if (flip()) options.skip_lines = choices.below(12);
  if (flip())
    options.cleaning = {String(flip() ? "#" : ""), choices.below(2), String(flip() ? "," : ""), flip()};
  check_lines(input, options, choices, threads);
}

/// With any steps, how the input is cut changes neither the entries nor the faults. test/collections has the
/// model of what the steps do.
template <class Choices>
void check_cleaned_lines(std::string_view input, Choices& choices, unsigned threads = 1) {
  const auto flip = [&] { return choices.below(2) == 0; };
  const auto marker = [&] {
    return String(
        Text::unchecked(std::array<std::string_view, 6>{"", "#", ",", " ", "\"", "ab"}[choices.below(6)]));
  };
  LineOptions options{flip(), flip()};
  if (flip()) options.delimiter = static_cast<char>(choices.below(128));
  options.skip_lines = choices.below(3);
  options.cleaning = {marker(), flip() ? std::optional(choices.below(3)) : std::nullopt, marker(), flip()};
  const std::array<std::uint32_t, 2> capitals{0xC9, 0x23A};
  const std::array<std::uint32_t, 2> lowered{0xE9, 0x10000};
  if (flip()) options.lower_case = LowerCase(capitals, lowered, capitals, lowered);
  options.keeps_faults = true;
  options.refuses_misreads = flip();
  options.into.kind = flip() ? LineSink::Kind::vector : LineSink::Kind::counts;

  const auto read = [&](std::size_t step, std::size_t piece_size, detail::Workers workers) {
    detail::Team team(workers);
    std::vector<std::string> seen;
    const std::optional<Error> error = error_from([&] {
      LineReader reader(options, 0, piece_size);
      for (std::size_t at = 0; at < input.size(); at += step) reader.feed(input.substr(at, step), workers);
      reader.end_input();
      LineSink sink = reader.release_sink();
      seen = strings_of(options.into.kind == LineSink::Kind::vector
                            ? std::move(sink).release_vector(1)
                            : std::move(sink).release_table(1).keys().cells());
      for (const std::string& entry : seen) CHECK(utf8::find_invalid(entry) == utf8::npos);
      while (const auto fault = reader.take_fault()) seen.emplace_back(fault->what());
    });
    if (error) seen.emplace_back(error->what());
    return seen;
  };
  const std::vector<std::string> at_once = read(input.size(), input.size(), 1);
  CHECK(read(1 + choices.below(7), input.size(), 1) == at_once);
  CHECK(read(input.size(), 1 + choices.below(40), threads) == at_once);
}

}  // namespace strcell::test

// Splits lines the slow, plain way. The model test and the fuzzer both compare the reader with it.
#pragma once

#include <strcell/formats/line_reader.hpp>
#include <string>
#include <vector>

#include "harness.hpp"
#include "random.hpp"

namespace strcell::test {

/// `Choices` has `below(limit)`.
template <class Choices>
void check_lines(std::string_view input, Choices& choices) {
  const LineOptions options{choices.below(2) == 0, choices.below(2) == 0};
  std::vector<std::string> expected;
  std::optional<std::uint64_t> bad_line;
  for (std::size_t start = 0, number = 1; start < input.size(); ++number) {
    const std::size_t end = std::min(input.find_first_of("\r\n", start), input.size());
    const std::string_view line = input.substr(start, end - start);
    if (!options.lossy && !bad_line && utf8::find_invalid(line) != utf8::npos) bad_line = number;
    if (!line.empty() || !options.skip_empty) expected.emplace_back(String::from_utf8_lossy(line).view());
    start = end + (input.substr(end, 2) == "\r\n" ? 2 : 1);
  }

  PagedStrings lines;
  const std::optional<Error> error = error_from([&] {
    LineReader reader(options);
    const std::size_t max_chunk = std::size_t{2} << choices.below(15);
    for (std::size_t at = 0; at < input.size();) {
      // A copy of its own, so that a read past the chunk's end is a read past an allocation.
      const std::string_view part = input.substr(at, 1 + choices.below(max_chunk));
      const std::vector<char> chunk(part.begin(), part.end());
      reader.feed({chunk.data(), chunk.size()});
      at += chunk.size();
    }
    reader.end_input();
    lines = reader.release_sink().release_vector(1);
  });
  CHECK(error.has_value() == bad_line.has_value());
  if (error) {
    CHECK(error->line() == bad_line && error->offset() == utf8::find_invalid(input));
  } else {
    CHECK(strings_of(lines) == expected);
    for (const Cell& cell : lines)
      CHECK(cell.is_well_formed() && cell.is_inline() == Cell::fits_inline(cell.view()));
  }
}

/// With any steps, how the input is cut changes neither the entries nor the faults. test/collections has the
/// model of what the steps do.
template <class Choices>
void check_cleaned_lines(std::string_view input, Choices& choices) {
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

  const auto read = [&](std::size_t step) {
    std::vector<std::string> seen;
    const std::optional<Error> error = error_from([&] {
      LineReader reader(options);
      for (std::size_t at = 0; at < input.size(); at += step) reader.feed(input.substr(at, step));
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
  CHECK(read(1 + choices.below(7)) == read(input.size()));
}

}  // namespace strcell::test

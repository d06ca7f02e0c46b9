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
    lines = reader.finish();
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

}  // namespace strcell::test

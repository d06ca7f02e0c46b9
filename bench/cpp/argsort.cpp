// argsort NAME FILE ROUNDS: prints a line of JSON that compares a sort on one thread with StringZilla's.
#include <stringzilla/sort.h>

#include <cstdio>
#include <stdexcept>
#include <strcell/paged/paged_strings.hpp>
#include <strcell/vec/sort.hpp>
#include <string>
#include <vector>

#include "measure.hpp"

int main(int count, char** arguments) try {
  if (count != 4) throw std::invalid_argument("usage: argsort NAME FILE ROUNDS");
  strcell::PagedStrings cells;
  // The peer gets its most compact input: the strings end to end, and their offsets.
  struct Tape {
    std::string bytes;
    std::vector<std::size_t> offsets{0};
  } tape;
  for (const std::string& line : lines_of(arguments[2])) {
    cells.push(line);
    tape.offsets.push_back((tape.bytes += line).size());
  }
  const sz_sequence_t sequence{
      &tape, cells.size(),
      [](const void* from, sz_sorted_idx_t i) -> sz_cptr_t {
        return static_cast<const Tape*>(from)->bytes.data() + static_cast<const Tape*>(from)->offsets[i];
      },
      [](const void* from, sz_sorted_idx_t i) -> sz_size_t {
        return static_cast<const Tape*>(from)->offsets[i + 1] - static_cast<const Tape*>(from)->offsets[i];
      }};

  strcell::Buffer<std::uint32_t> ours;
  std::vector<sz_sorted_idx_t> theirs(cells.size());
  compare(
      (std::string("`argsort` of ") + arguments[1] + ", on one thread").c_str(), "StringZilla", "ms",
      std::stoi(arguments[3]),
      [&] { return nanoseconds_of([&] { ours = strcell::argsort(cells, 1); }) / 1e6; },
      [&] { return nanoseconds_of([&] { sz_sequence_argsort(&sequence, nullptr, theirs.data()); }) / 1e6; });
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[ours[i]] != cells[theirs[i]]) throw std::logic_error("the sorts differ");
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

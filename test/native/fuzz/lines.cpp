#include "../support/line_model.hpp"
#include "input.hpp"

void run(Input input) {
  strcell::test::Random cuts(static_cast<std::uint32_t>(input.below(65536)));
  strcell::test::check_lines(input.rest, cuts, cuts.below(16) == 0 ? 3 : 1);
  strcell::test::check_cleaned_lines(input.rest.substr(0, 300), cuts);
}

#include "../support/row_model.hpp"
#include "input.hpp"

void run(Input input) {
  strcell::test::Random cuts(static_cast<std::uint32_t>(input.below(65536)));
  strcell::test::check_rows(input.rest.substr(0, 4000), cuts, cuts.below(16) == 0 ? 3 : 1);
  strcell::test::check_table_options(input.rest.substr(0, 300), cuts);
  strcell::test::check_decimal(input.rest.substr(0, cuts.below(40)));
}

#include "../support/frozen_model.hpp"
#include "input.hpp"

void run(Input input) {
  strcell::test::check_false_structure({input.rest.begin(), input.rest.end()},
                                       std::string(input.rest.substr(input.rest.size() / 2, 5)));
}

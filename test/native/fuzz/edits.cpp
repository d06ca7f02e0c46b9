#include "../support/edit_model.hpp"
#include "input.hpp"

void run(Input input) {
  strcell::test::EditModel model(input);
  for (int steps = 0; steps < 400 && !input.rest.empty(); ++steps) model.step();
}

#include "../support/log_model.hpp"
#include "input.hpp"

void run(Input input) {
  using namespace strcell::test;
  Random cuts(static_cast<std::uint32_t>(input.below(65536)));
  // Few inputs would come so far on their own.
  const std::string text = std::string(cuts.pick({"", "{\"", R"({"a":{"b":)"}))
                               .append(input.rest.substr(0, 400))
                               .append(cuts.pick({"", "}}"}));
  check_json_line(text);
  check_log(text, strcell::LineFormat::jsonl, cuts);
}

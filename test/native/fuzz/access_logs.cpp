#include "../support/log_model.hpp"
#include "input.hpp"

void run(Input input) {
  using namespace strcell::test;
  Random cuts(static_cast<std::uint32_t>(input.below(65536)));
  // Few inputs would be nearly valid on their own, so each takes the place of a part of a line that is.
  std::string text = R"(::1 - - [now] "GET / HTTP/1.1" 200 1 "-" "agent")";
  const std::size_t at = cuts.below(text.size());
  text.replace(at, cuts.below(text.size()), input.rest.substr(0, 300));
  check_log(text, strcell::LineFormat::combined, cuts);
}

#include "support/line_model.hpp"

using namespace strcell::test;

TEST(lines_are_the_same_however_the_chunks_are_cut) {
  Random random(1);
  for (int round = 0; round < 1500; ++round) {
    const std::size_t pieces = round % 50 == 0 ? 8000 : 60;
    std::string input = random.join(pieces, {"a", "eleven byte", "é", "🦀", {"\0", 1}, "\n", "\r", "\r\n"});
    if (round % 3 == 0)
      input.insert(random.below(input.size() + 1), random.pick({"\xFF", "\xE2\x82", "\x80"}));
    check_lines(input, random);
    check_cleaned_lines(input, random);
  }
}

TEST(a_line_may_be_longer_than_many_chunks) {
  Random random(2);
  for (int round = 0; round < 10; ++round) check_lines("a\r" + std::string(50'000, 'x') + "\r\nb", random);
}

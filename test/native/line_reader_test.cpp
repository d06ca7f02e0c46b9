#include "support/line_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string any_lines(Random& random, std::size_t pieces) {
  std::string input = random.join(pieces, {"a",
                                           "eleven byte",
                                           "é",
                                           "🦀",
                                           {"\0", 1},
                                           "\n",
                                           "\r",
                                           "\r\n",
                                           ",",
                                           " #",
                                           "\xEF\xBB\xBF",
                                           "\x1A",
                                           " 1.400",
                                           " 2,5"});
  for (std::size_t count = random.below(3) == 0 ? 1 + random.below(3) : 0; count > 0; --count)
    input.insert(random.below(input.size() + 1), random.pick({"\xFF", "\xE2\x82", "\x80"}));
  for (std::size_t count = random.below(3) == 0 ? 1 + random.below(6) : 0; count > 0; --count)
    input.insert(random.below(input.size() + 1), random.pick({"\"", ",\"", "\n\""}));
  return input;
}

LineOptions first_field_of_csv() {
  return {.keeps_faults = true, .separator = String(","), .columns = {{.field = 0}}};
}

}  // namespace

TEST(lines_are_the_same_however_the_chunks_are_cut) {
  Random random(1);
  for (int round = 0; round < 800; ++round) {
    const std::string input = any_lines(random, round % 80 == 0 ? 8000 : 60);
    check_lines(input, random);
    check_cleaned_lines(input, random);
  }
}

TEST(lines_are_the_same_on_any_number_of_threads) {
  Random random(3);
  for (const unsigned threads : {2U, 3U, 7U, detail::max_threads}) {
    for (const Into& into : all_sinks) {
      const std::string input = any_lines(random, 3000);
      check_lines(input, {.keeps_faults = true}, into, random, threads);
      check_lines(input, random, threads);
      check_cleaned_lines(input.substr(0, 500), random, threads);
    }
  }
}

TEST(a_line_may_be_longer_than_many_chunks) {
  Random random(2);
  for (int round = 0; round < 10; ++round) check_lines("a\r" + std::string(50'000, 'x') + "\r\nb", random);
}

TEST(a_quote_that_no_line_in_reach_closes_loses_only_its_own_line) {
  Random random(4);
  for (const std::size_t distance : {LineParser::quote_reach - 1, LineParser::quote_reach}) {
    std::string input = "\"open\n";
    while (input.size() + 200 < distance) input += std::string(99, 'x') + "\n";
    input.resize(distance - 1, 'y');
    input.insert(0, "first\n").append("\nclosed\"\nlast");
    const LineModel model(input, first_field_of_csv());
    CHECK(distance < LineParser::quote_reach ? model.entries.size() == 2 : model.faults.size() == 1);
    for (const unsigned threads : {1U, 3U}) check_lines(input, first_field_of_csv(), {}, random, threads);
  }
}

TEST(every_line_may_open_a_quote_that_none_closes) {
  Random random(5);
  std::string input;
  while (input.size() < 2 * LineParser::quote_reach)
    input += std::string(random.below(200), 'a') + "\",\"b\n";
  check_lines(input + "closed\"\nlast", first_field_of_csv(), {}, random, 3);
}

TEST(a_batch_of_lines_ends_with_its_first_short_piece) {
  VectorSink sink;
  LineReader reader({}, sink, 0, 4);
  const auto fill = [](std::uint64_t offset, std::span<char> to) {
    return std::string_view(offset == 4 ? "de" : "abc\n").copy(to.data(), to.size());
  };
  CHECK(reader.read_batch(16, fill, 3) == 6);
  reader.end_input();
  CHECK(strings_of(sink.release(1)) == std::vector<std::string>{"abc", "de"});
}

TEST(lines_to_be_sorted_go_into_a_set_once_many_are_repeats) {
  Random random(6);
  for (const std::size_t distinct : {2000, 1'000'000}) {
    std::string input;
    for (int i = 0; i < 9000; ++i)
      input += std::to_string(random.below(distinct)) + std::string(200, 'x') + "\n";
    const LineModel model(input, {});
    VectorSink sink(true, true);
    LineReader({}, sink, 0, 2048).feed(input, 3);
    CHECK(sink.size() == (distinct == 2000 ? SetModel(model.entries).keys.size() : 9000));
    model.check_vector(sink.release(3), {.dedupe = true, .sort = true});
  }
}

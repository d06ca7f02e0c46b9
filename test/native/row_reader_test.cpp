#include "support/row_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string any_table(Random& random, std::size_t pieces) {
  std::string input = random.join(pieces, {"a", "0f", "a field that is too long for a cell", "é", ",", ",",
                                           ";", "\n", "\r\n", "\r", " ", "\t", ",\"b\n\"\"c\"", "\"d,\r\n\",",
                                           "\n\"\",", ",1.400", ";2,5", "\n\xEF\xBB\xBF", "\na,b\n"});
  for (std::size_t count = random.below(2) * random.below(5); count > 0; --count)
    input.insert(random.below(input.size() + 1),
                 random.pick({"\"", ",\"", "\n\"", "\xFF", "#", "\\\"", "\x1A", "\nSum,", {"\0", 1}}));
  return input;
}

}  // namespace

TEST(rows_are_those_of_a_plain_state_machine_however_they_are_cut) {
  Random random(1);
  for (int round = 0; round < 1500; ++round)
    check_rows(any_table(random, round % 100 == 0 ? 5000 : 40), random, round % 50 == 0 ? 3 : 1);
}

TEST(a_table_with_any_options_is_the_same_however_it_is_cut) {
  Random random(2);
  for (int round = 0; round < 1500; ++round) {
    const std::string head(random.pick({"", "a,b\n", "sep=;\r\n \"A\";b\n", "\n,,\n\"x\ny\",a\r\n"}));
    check_table_options(head + any_table(random, 30), random, round % 50 == 0 ? 3 : 1);
  }
}

TEST(rows_that_keep_to_the_rfc_are_split_by_masks_as_by_the_state_machine) {
  Random random(5);
  for (int round = 0; round < 300; ++round) {
    std::string input;
    for (std::size_t fields = random.below(200); fields > 0; --fields) {
      input += random.below(2) == 0
                   ? random.join(3, {"a", " ", "seventeen letters"})
                   : '"' + random.join(4, {"a", " ", ",", "\"\"", "seventeen letters"}) + '"';
      input += random.pick({",", ",", ",", ",", ",", ",", "\n", "\r\n"});
    }
    check_rows(input, random);
  }
}

TEST(a_stray_quote_holds_back_no_more_than_its_reach) {
  VectorSink sink(true);
  LineReader reader(
      {.keeps_faults = true, .format = LineFormat::csv, .quote_reach = 10'000, .columns = {{.field = 0}}},
      sink, 0, 100);
  reader.feed("a,b\nc,\"d\n");
  for (int i = 0; i < 50'000; ++i) reader.feed("e,f\n");
  reader.end_input();
  CHECK(reader.progress().entries == 50'001 && reader.waiting_faults() == 1 &&
        reader.memory_usage() < 20'000);
}

TEST(only_a_value_within_reach_tells_the_decimal_mark_however_the_input_is_cut) {
  const LineOptions options{.format = LineFormat::csv,
                            .columns = {{.field = 0}, {LineColumn::Type::addend, 1}}};
  for (const std::size_t distance : {LineReader::decimal_reach, LineReader::decimal_reach + 4}) {
    std::string input = "a;1.400\n";
    while (input.size() < distance) input += "a;0\n";
    input += "a;0,5\n";
    for (const std::size_t step : {std::size_t{1000}, input.size()}) {
      const std::string seen = sums_of(input, options, step, 4096, 3)[0];
      CHECK(seen.starts_with(distance == LineReader::decimal_reach ? "a=1400.5" : "line 1 has \"1.400\""));
    }
  }
}

TEST(a_quoted_field_may_be_longer_than_many_batches) {
  Random random(3);
  std::string field;
  while (field.size() < 100'000) field += "a line, \"\"quoted\"\"\n";
  for (const char* end : {"\",x\n3,4", "", "\"x\n3,4"}) check_rows("1,2\n\"" + field + end, random, 3);
}

TEST(a_row_that_never_ends_is_not_parsed_again_for_each_chunk) {
  std::string input = "a,b\n";
  while (input.size() < (4 << 20)) input += "a\",\"b\n";
  // Parsing it from its start each time would take a million times its length.
  const auto seen = outcome_of(input, {.format = LineFormat::csv, .columns = {{.field = 0}}}, 64, 16, 1);
  CHECK(seen.size() == 1 && seen[0].find("opens a quote that is never closed") != std::string::npos);
}

TEST(decimals_are_read_as_the_c_library_reads_them) {
  Random random(4);
  for (int round = 0; round < 20'000; ++round)
    check_decimal(random.join(
        8, {"0", "1", "9", "12345", "007", "9007199254740993", ".", "-", "+", "e", ",000", ",00", ","}));
}

TEST(a_line_of_a_hosts_file_gives_all_its_names_or_none) {
  const auto names = [](std::string_view line) {
    return outcome_of(line, {.format = LineFormat::hosts}, line.size(), 64, 1);
  };
  CHECK(names("fe80::1%lo0\ta.example.  B_c#note") == std::vector<std::string>{"a.example", "b_c"});
  for (const char* line : {"1.2.3.256 a", "12:30:45 a", "0.0.0.0 a <b>", "Not Found", "404", "---"})
    CHECK(names(line).size() == 1 && names(line)[0].starts_with("line 1 is neither"));
}

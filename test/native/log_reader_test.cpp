#include "support/log_model.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

std::string any_space(Random& random) {
  return random.below(6) != 0
             ? ""
             : std::string(random.below(8) == 0 ? 130 : 1, random.below(2) == 0 ? ' ' : '\t');
}

std::string any_object(Random& random, int depth);

std::string any_value(Random& random, int depth) {
  const std::size_t kind = random.below(depth < 4 ? 5 : 2);
  if (kind == 0) return std::string(random.pick({"1", "-2.5e3", "true", "null", "[]", "\"1.400\""}));
  if (kind == 1)
    return '"' +
           random.join(6,
                       {"a", "b", "\\\\", "\\\"", "\\ud83e", "\\udd80", "é", "}", ":", "seventeen letters"}) +
           '"';
  if (kind != 2) return any_object(random, depth + 1);
  const std::string first = any_value(random, depth + 1);
  return "[" + first + "," + any_value(random, depth + 1) + "]";
}

std::string any_object(Random& random, int depth) {
  std::string text = "{";
  for (std::size_t count = random.below(4); count > 0; --count) {
    text += any_space(random);
    text += random.pick({R"("a")", R"("b")", "\"\\u0061\"", "\"\\u0062\"", R"("ab")", R"("a\"")", R"("")"});
    text += any_space(random) + ":";
    text += any_space(random);
    text += any_value(random, depth);
    text += any_space(random) + (count > 1 ? "," : "");
  }
  return text + "}";
}

std::string damaged(Random& random, std::string text) {
  const std::size_t at = random.below(text.size() + 1);
  const std::size_t size = random.below(3);
  return text.replace(at, size,
                      random.pick({"", "\"", "\\", "{", "}", "[", "]", ",", ":", " ", "\xFF", "\n"}));
}

}  // namespace

TEST(a_field_of_json_is_found_where_recursive_descent_finds_it) {
  Random random(1);
  for (int round = 0; round < 10'000; ++round) {
    const std::string line = any_object(random, 0);
    CHECK(JsonModel(line).is_object && (check_json_line(line) || line.size() > json::Scanner::max_depth));
    check_json_line(damaged(random, line));
  }
}

TEST(a_line_of_json_that_is_cut_anywhere_is_refused_even_if_the_next_follows_at_once) {
  Random random(2);
  for (int round = 0; round < 100; ++round) {
    const std::string line = any_object(random, 2);
    for (std::size_t size = 1; size < line.size(); ++size)
      CHECK(!check_json_line(line.substr(0, size)) &&
            !check_json_line(line.substr(0, size) + R"({"a":{"b":1}})"));
  }
}

TEST(json_may_nest_to_its_limit_and_no_further) {
  for (const std::size_t arrays : {json::Scanner::max_depth - 1, json::Scanner::max_depth}) {
    const std::string line =
        R"({"a":{"b":1},"c":)" + std::string(arrays, '[') + std::string(arrays, ']') + "}";
    const std::string seen = outcome_of(line, json_options(), line.size(), 64, 1)[0];
    CHECK(arrays < json::Scanner::max_depth ? seen == "1" : seen.ends_with(std::to_string(arrays) + " deep"));
  }
}

TEST(a_log_with_any_options_is_the_same_however_it_is_cut) {
  Random random(3);
  for (int round = 0; round < 400; ++round) {
    std::string json;
    for (int lines = 0; lines < 6; ++lines) json += any_object(random, 2) + "\n";
    check_log(damaged(random, json), LineFormat::jsonl, random, round % 50 == 0 ? 3 : 1);
    const std::string access = random.join(
        6, {"::1 - - [now] \"GET /a b HTTP/1.1\" 200 1\n", "a - b c [] \"-\" 400 - \"\\\"\" \"x\"y\" 7\r\n"});
    check_log(damaged(random, access), LineFormat::combined, random, round % 50 == 0 ? 3 : 1);
  }
}

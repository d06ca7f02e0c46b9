#include <strcell/text/char_counts.hpp>
#include <strcell/text/common_substring.hpp>
#include <strcell/text/edits.hpp>
#include <strcell/text/levenshtein.hpp>
#include <strcell/text/overwrite.hpp>
#include <string>

#include "support/allocations.hpp"
#include "support/edit_list.hpp"
#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(an_edit_allocates_once_at_most_and_not_at_all_with_room_of_its_own) {
  for (const auto& [edit, expected] : edit_list()) {
    for (const bool shared : {false, true}) {
      for (const std::size_t spare : {0, 200}) {
        String string(edit_subject);
        string.reserve_more(spare);
        const String clone = shared ? string : String();
        const bool in_place = !shared && expected.size() <= string.capacity();
        const Edit& apply = edit;
        CHECK(allocations_in([&] { apply(string); }) == (in_place ? 0 : 1));
        CHECK(string.view() == expected && (!shared || clone.view() == edit_subject));
      }
    }
  }
}

TEST(an_argument_may_be_any_part_of_the_string) {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    const std::string model = random.join(60, {"a", "b"});
    String aliased(model);
    aliased.reserve_more(random.below(2) * 5000);
    String apart(model);
    const auto part = [&] { return aliased.view().substr(random.below(model.size() + 1), random.below(40)); };
    const auto edit = [&, kind = round % 4, at = random.below(model.size() + 1)](String& string, Text a,
                                                                                 Text b) {
      if (kind == 0) replace_all(string, a, b);
      if (kind == 1) surround(string, a, b, 2);
      if (kind == 2) insert_repeated(string, at, a, 3);
      if (kind == 3 && a.size() <= model.size() - at) overwrite(string, at, a);
    };
    const std::string_view a = part();
    const std::string_view b = part();
    edit(apart, a, b);
    edit(aliased, a, b);
    CHECK(aliased == apart);
  }
}

TEST(a_million_pushes_allocate_a_few_dozen_times) {
  String string;
  CHECK(allocations_in([&] {
          for (int i = 0; i < 1'000'000; ++i) string.push(Text::unchecked("x"));
        }) < 30);
}

TEST(ascii_case_is_right_for_every_byte_in_every_position) {
  for (int value = 0; value < 256; ++value) {
    for (std::size_t at = 0; at < 11; ++at) {
      std::string bytes(11, '\xFF');
      bytes[at] = static_cast<char>(value);
      std::string lower = bytes;
      std::string upper = bytes;
      ascii::map_words(bytes.data(), lower.data(), bytes.size(), ascii::to_lower);
      ascii::map_words(bytes.data(), upper.data(), bytes.size(), ascii::to_upper);
      bytes[at] = static_cast<char>(value >= 'A' && value <= 'Z' ? value + 32 : value);
      CHECK(lower == bytes);
      bytes[at] = static_cast<char>(value >= 'a' && value <= 'z' ? value - 32 : value);
      CHECK(upper == bytes);
    }
  }
}

TEST(the_measures_give_their_documented_answers) {
  CHECK(levenshtein("kitten", "sitting") == 3 && levenshtein("kitten", "sitting", 1) == 2);
  CHECK(levenshtein("é" + std::string(200, 'a'), std::string(190, 'a') + "🦀") == 11);
  CHECK(hamming("update", "udpate") == 2 && longest_common_substring("sparrow", "crow").view() == "row");
  const Buffer<std::uint32_t> counts = char_frequencies("é🦀é");
  CHECK(std::vector(counts.begin(), counts.end()) == std::vector<std::uint32_t>{0xE9, 2, 0x1F980, 1});
}

// Each kind of lanes that this processor has, against the bytewise answer.
#include <strcell/text/search.hpp>
#include <strcell/text/utf8.hpp>
#include <string>
#include <vector>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

/// Runs on an exact allocation, so that the address sanitizer sees a read past either end.
template <class Kernel>
void check_all_lanes(const std::string& text, const Kernel& agrees) {
  const std::vector<char> exact(text.begin(), text.end());
  const auto kernel = [&](auto lanes) { return agrees(lanes, std::string_view(exact.data(), exact.size())); };
  CHECK(kernel(detail::PortableLanes{}));
  CHECK(kernel(detail::BaseLanes{}));
  CHECK(detail::with_widest_lanes(kernel));
}

void check_validation(const std::string& text) {
  const std::size_t expected = utf8::find_invalid_between(text, 0, text.size());
  check_all_lanes(text, [&](auto lanes, std::string_view bytes) {
    return utf8::find_invalid_with(lanes, bytes) == expected;
  });
}

}  // namespace

TEST(lanes_match_every_byte_value_in_every_place) {
  for (int value = 0; value < 256; ++value) {
    for (std::size_t at = 0; at < 32; ++at) {
      std::string text(32, static_cast<char>(value ^ 1 << at % 8));
      text[at] = static_cast<char>(value);
      check_all_lanes(text, [&](auto lanes, std::string_view bytes) {
        return lanes.match(bytes.data(), static_cast<std::uint8_t>(value)) ==
               (at < lanes.width ? 1U << at : 0);
      });
    }
  }
}

TEST(lanes_find_the_same_line_breaks) {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string text(random.below(300), 'a');
    std::vector<std::uint16_t> expected;
    for (std::size_t at = 0; at < text.size(); ++at) {
      if (random.below(1 + round % 40) == 0) text[at] = "\n\r\n\x8A"[random.below(round % 3 + 2)];
      if (detail::is_line_break(text[at])) expected.push_back(static_cast<std::uint16_t>(at));
    }
    check_all_lanes(text, [&](auto lanes, std::string_view bytes) {
      std::vector<std::uint16_t> found(bytes.size() + detail::break_slack);
      found.resize(detail::find_breaks(lanes, bytes, found.data()));
      return found == expected;
    });
    CHECK(line_end(text) == (expected.empty() ? text.size() : expected[0]));
  }
}

TEST(lanes_judge_every_pair_of_bytes_as_the_bytewise_validator_does) {
  for (int first = 0x7F; first < 256; ++first) {
    for (int second = 0x7F; second < 256; ++second) {
      for (const char* rest : {"", "\x80", "\xBF\x80"}) {
        std::string text((first + second) % 70, 'a');
        text.append({static_cast<char>(first), static_cast<char>(second)}).append(rest).resize(140, 'z');
        check_validation(text);
      }
    }
  }
}

TEST(lanes_find_the_same_fault_in_damaged_text_and_pass_over_valid_text) {
  Random random(2);
  for (int round = 0; round < 3000; ++round) {
    std::string text = random.text(150) + "abc";
    check_all_lanes(text, [](auto lanes, std::string_view bytes) {
      return bytes.size() - detail::skip_valid_utf8(lanes, bytes) <= 64;
    });
    if (round % 2 == 0) text[random.below(text.size())] = static_cast<char>(random.below(256));
    check_validation(text.substr(0, 3 + random.below(text.size())));
  }
}

TEST(lanes_find_the_same_substring) {
  Random random(3);
  for (int round = 0; round < 3000; ++round) {
    std::string text(10 + random.below(200), 'a');
    std::string pattern(2 + random.below(8), 'a');
    for (std::string* letters : {&text, &pattern}) {
      for (char& letter : *letters) letter = static_cast<char>('a' + random.below(2 + round % 3));
    }
    check_all_lanes(text, [&](auto lanes, std::string_view bytes) {
      return detail::find_with(lanes, bytes, pattern) == text.find(pattern);
    });
  }
}

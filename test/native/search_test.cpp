#include <strcell/text/search.hpp>
#include <string>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

struct Counted {
  std::string_view bytes;
  std::size_t* reads;

  std::size_t size() const { return bytes.size(); }
  char operator[](std::size_t at) const {
    ++*reads;
    return bytes[at];
  }
};

/// The bits of `number` below its highest, as a and b.
std::string binary_word(unsigned number) {
  std::string word;
  for (; number > 1; number /= 2) word += static_cast<char>('a' + number % 2);
  return word;
}

}  // namespace

TEST(two_way_agrees_with_the_standard_search_on_all_short_binary_words) {
  for (unsigned text_bits = 1; text_bits < 1 << 11; ++text_bits) {
    const std::string text = binary_word(text_bits);
    for (unsigned pattern_bits = 1; pattern_bits < 1 << 7; ++pattern_bits) {
      const std::string pattern = binary_word(pattern_bits);
      CHECK(detail::two_way_find<std::string_view>(text, pattern) == text.find(pattern));
      CHECK(find_last(text, pattern) == text.rfind(pattern));
    }
  }
}

TEST(find_agrees_with_the_standard_search_on_repetitive_text) {
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    const std::string text = random.join(60, {"aaaaaaaaaaaaaaaaaaaa", "a", "ab", "\xFF"});
    std::string pattern = text.substr(random.below(text.size() + 1), random.below(90));
    if (round % 2 == 0 && !pattern.empty()) pattern[random.below(pattern.size())] = 'b';
    CHECK(find(text, pattern) == text.find(pattern) && find_last(text, pattern) == text.rfind(pattern));
  }
}

TEST(two_way_reads_each_byte_a_bounded_number_of_times) {
  for (const std::size_t size : {2000, 20'000}) {
    const std::string text(size, 'a');
    for (const std::size_t odd_one : {std::size_t{0}, size / 4, size / 2 - 1}) {
      std::string pattern(size / 2, 'a');
      pattern[odd_one] = 'b';
      std::size_t reads = 0;
      CHECK(detail::two_way_find(Counted{text, &reads}, Counted{pattern, &reads}) == not_found);
      CHECK(reads < 10 * size);
    }
  }
}

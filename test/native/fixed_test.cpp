#include <cctype>
#include <strcell/fixed/hex.hpp>
#include <strcell/fixed/tiny.hpp>
#include <string>

#include "support/harness.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(tiny_classes_and_cases_agree_with_ctype_for_every_byte_in_every_place) {
  for (const std::size_t size : {1, 4, 8, 11, 12, 16, 25}) {
    for (std::size_t at = 0; at < size; ++at) {
      for (int value = 0; value < 256; ++value) {
        const auto among = [&](char filler) {
          return std::string(size, filler).replace(at, 1, 1, static_cast<char>(value));
        };
        CHECK(tiny::is_all(among('7'), true, false) == (std::isdigit(value) != 0));
        CHECK(tiny::is_all(among('q'), false, true) == (std::isalpha(value) != 0));
        CHECK(tiny::is_all(among('Q'), true, true) == (std::isalnum(value) != 0));
        std::string title = among('q');
        title[at] = static_cast<char>(std::tolower(value));
        title[0] = static_cast<char>(std::toupper(detail::byte(title[0])));
        CHECK(tiny::recased<MallocHeap>(among('Q'), true, false).view() == title);
        if (value == 0 || value == 0x80)
          CHECK(error_from([&] { tiny::check(among('q')); }).value().offset() == at);
      }
    }
  }
}

TEST(hex_round_trips_and_a_bad_digit_leaks_nothing) {
  std::string bytes;
  for (int value = 0; value < 256; ++value) {
    bytes.push_back(static_cast<char>(value * 7));
    std::string text(2 * bytes.size(), ' ');
    hex::encode(bytes, text.data());
    const auto decode = [&] {
      return Bytes::build(bytes.size(), [&](char* to) { hex::Digits(text).decode({to, bytes.size()}); });
    };
    CHECK(decode().view() == bytes && decode().cell().is_well_formed());
    text.back() = 'g';
    CHECK(error_from(decode).value().offset() == text.size() - 1);
  }
}

TEST(hex_treats_every_byte_alike_in_a_word_and_after_the_last) {
  for (std::size_t at = 0; at < 22; ++at) {
    for (int value = 0; value < 256; ++value) {
      std::string digits(22, 'F');
      digits[at] = static_cast<char>(value);
      std::string bytes(11, '\0');
      const bool is_digit = hex::value_of(digits[at]) != hex::no_digit;
      CHECK(hex::try_decode(digits, bytes.data()) == is_digit);
      if (!is_digit) continue;
      std::string again(22, '\0');
      hex::encode(bytes, again.data());
      for (char& digit : digits) digit = static_cast<char>(digit | 0x20);
      CHECK(again == digits);
    }
  }
}

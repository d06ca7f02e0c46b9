#include <strcell/text/narrow_utf8.hpp>
#include <strcell/text/string.hpp>
#include <strcell/text/utf16.hpp>
#include <string>

#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

TEST(every_scalar_value_round_trips_and_every_surrogate_is_invalid) {
  for (char32_t value = 0; value <= 0x11FFFF; value += value < 0x11000 ? 1 : 61) {
    char bytes[4];
    const std::string_view encoded(bytes, utf8::encode(value, bytes) - bytes);
    const bool scalar = value <= 0x10FFFF && (value < 0xD800 || value > 0xDFFF);
    std::size_t at = 0;
    CHECK(utf8::decode(encoded, at) == value && at == encoded.size());
    CHECK(utf8::find_invalid(encoded) == (scalar ? utf8::npos : 0));
    if (!scalar) continue;
    std::u16string units(1, static_cast<char16_t>(value));
    if (value > 0xFFFF)
      units = {static_cast<char16_t>(0xD7C0 + (value >> 10)),
               static_cast<char16_t>(0xDC00 | (value & 0x3FF))};
    char converted[6];
    CHECK(std::string_view(converted, utf16::to_utf8(units, converted).bytes_written) == encoded);
  }
}

TEST(conversion_from_utf16_stops_at_a_lone_surrogate) {
  for (const std::u16string& tail :
       {std::u16string{0xD800}, {0xD800, u'a'}, {0xDC00, 0xDC00}, {0xDBFF, 0xDBFF}}) {
    char bytes[40];
    const utf16::Transcoded result = utf16::to_utf8(u"abcdefé" + tail, bytes);
    CHECK(result.units_read == 7 && std::string_view(bytes, result.bytes_written) == "abcdefé");
  }
}

TEST(invalid_utf8_is_located_or_replaced_piece_by_piece) {
  const std::pair<std::string, int> cases[] = {
      {"\x80", 1},         {"\xC0\xAF", 2},         {"\xE0\x9F\x80", 3}, {"\xED\xA0\x80", 3},
      {"\xF0\x9F\xA6", 1}, {"\xF4\x90\x80\x80", 4}, {"\xE2\x82", 1},     {"\xFF", 1}};
  for (const auto& [bad, replacements] : cases) {
    for (const std::string after : {"", "z"}) {
      std::string input = "é12345678";
      std::string repaired = input;
      input.append(bad).append(after);
      CHECK(error_from([&] { return Text(input); }).value().offset() == 10);
      for (int i = 0; i < replacements; ++i) repaired += utf8::replacement;
      CHECK(String::from_utf8_lossy(input).view() == repaired + after);
    }
  }
}

TEST(counting_characters_agrees_with_decoding_them) {
  Random random(1);
  for (int round = 0; round < 500; ++round) {
    const std::string text =
        round % 2 == 0 ? random.text(40) : std::string(random.below(20), 'a') + random.text(1);
    std::size_t count = 0;
    for (std::size_t at = 0; at < text.size(); ++count) utf8::decode(text, at);
    CHECK(utf8::count_chars(text) == count && utf8::is_ascii(text) == (count == text.size()));
  }
}

TEST(an_edit_inside_a_character_changes_nothing) {
  String string("a🦀b");
  for (std::size_t at = 2; at <= 4; ++at) {
    CHECK(throws(ErrorCode::char_boundary, [&] { string.insert(at, "x"); }));
    CHECK(throws(ErrorCode::char_boundary, [&] { string.truncate(at); }));
    CHECK(throws(ErrorCode::char_boundary, [&] { string.erase_between(0, at); }));
  }
  CHECK(throws(ErrorCode::out_of_range, [&] { string.insert(7, "x"); }));
  CHECK(string.view() == "a🦀b");
}

TEST(narrow_text_is_valid_text_with_no_wide_character) {
  for (const std::size_t before : {0U, 6U, 7U, 8U}) {
    for (int pair = 0; pair < 0x10000; ++pair) {
      for (const std::string_view after : {"", "z", "\x80"}) {
        std::string bytes(before, 'a');
        bytes += static_cast<char>(pair >> 8);
        bytes += static_cast<char>(pair);
        bytes += after;
        CHECK(utf8::is_narrow(bytes) == (pair >> 8 < 0xE0 && utf8::find_invalid(bytes) == utf8::npos));
      }
    }
  }
}

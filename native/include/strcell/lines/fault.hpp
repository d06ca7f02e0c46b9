// What is wrong with a line.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "../base/error.hpp"
#include "../text/utf8.hpp"

namespace strcell {

struct LineFault {
  enum class Kind : std::uint8_t {
    not_utf8,
    too_long,
    row_too_long,
    no_field,
    quoted,
    never_closed,
    text_after_quote,
    wider_than_header,
    wider_than_first_row,
    needs_field,
    not_hex,
    not_a_number,
    ambiguous_number,
    not_hosts,
  };

  /// `text` is the valid UTF-8 at fault, if the kind's message shows that.
  LineFault(Kind fault, std::uint64_t number, std::uint64_t place = 0, std::string_view text = {}) noexcept
      : kind(fault), line(number), offset(place) {
    constexpr std::string_view ellipsis = "...";
    const bool is_cut = text.size() >= excerpt.size();
    if (is_cut) text = text.substr(0, utf8::floor_boundary(text, excerpt.size() - 1 - ellipsis.size()));
    const auto shown = [](char c) { return detail::byte(c) < ' ' || c == 0x7F ? ' ' : c; };
    char* end = std::transform(text.begin(), text.end(), excerpt.data(), shown);
    if (is_cut) ellipsis.copy(end, ellipsis.size());
  }

  /// Whether it ends a read that leaves invalid lines out.
  bool is_fatal() const noexcept { return kind == Kind::too_long || kind == Kind::row_too_long; }

  Error error() const noexcept {
    if (kind == Kind::not_utf8) return {ErrorCode::invalid_utf8, "invalid UTF-8", offset, line};
    const auto [before, after] = wording();
    auto middle = excerpt;
    if (is_fatal()) std::to_chars(middle.data(), middle.data() + middle.size() - 1, offset);
    std::array<char, 210> cause{};
    std::size_t size = 0;
    for (const std::string_view part : {before, static_cast<const char*>(middle.data()), after})
      size += part.copy(cause.data() + size, cause.size() - 1 - size);
    return {is_fatal() ? ErrorCode::capacity : ErrorCode::invalid_line, cause.data(), std::nullopt, line};
  }

  Kind kind;
  std::array<char, 31> excerpt{};
  std::uint64_t line;
  /// Of the first wrong byte, for `not_utf8`. For a line that is too long, the limit.
  std::uint64_t offset;

 private:
  /// What stands before and after the excerpt or the limit.
  struct Wording {
    const char* before;
    const char* after = "";
  };

  Wording wording() const noexcept {
    switch (kind) {
      case Kind::too_long:
        return {"is longer than ", " bytes, the limit of the maxLineBytes option"};
      case Kind::row_too_long:
        return {"starts a row that is longer than ",
                " bytes, the limit of the maxLineBytes option; it may have a quote that is never closed"};
      case Kind::quoted:
        return {
            "has a quoted field, which the separator option cannot split; set the format option to \"csv\", "
            "or to \"tsv\" if quotes are plain text, or use a CSV parser with fromAsync"};
      case Kind::never_closed:
        return {"opens a quote that is never closed"};
      case Kind::text_after_quote:
        return {
            "opens a quoted field whose closing quote has text after it; a quote within such a field must be "
            "doubled, and its separator must be that of the separator option"};
      case Kind::wider_than_header:
        return {"has more fields than the header; a field that holds the separator must be in quotes"};
      case Kind::wider_than_first_row:
        return {
            "has several fields, and the first row has one; if that is a title, leave it out with the "
            "skipLines option, and otherwise set the separator option"};
      case Kind::needs_field:
        return {"has several fields; say which to keep with the field option"};
      case Kind::not_hex:
        return {"has \"", "\", which is not an even number of hex digits"};
      case Kind::not_a_number:
        return {"has \"", "\" as its value, which is not a plain decimal number such as 1234.5"};
      case Kind::ambiguous_number:
        return {
            "has \"",
            "\" as its value, and in a file with semicolons that point may separate thousands; if it is a "
            "decimal point, set the separator option to \";\""};
      case Kind::not_hosts:
        return {"is neither an address with host names nor one name: \"", "\""};
      case Kind::not_utf8:
      case Kind::no_field:
        break;
    }
    return {
        "has too few fields for the field option; check the separator, or leave such lines out with "
        "onInvalid"};
  }
};

}  // namespace strcell

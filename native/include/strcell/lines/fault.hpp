// What is wrong with a line.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "../base/error.hpp"
#include "wording.hpp"

namespace strcell {

struct LineFault {
  /// Those up to `quotes_in_doubt` end even a read that leaves invalid lines out.
  enum class Kind : std::uint8_t {
    too_long,
    row_too_long,
    has_nul,
    quotes_in_doubt,
    not_utf8,
    value_not_utf8,
    lone_surrogate,
    no_field,
    quoted,
    short_row,
    cut_row,
    never_closed,
    text_after_quote,
    escaped_quote,
    one_more_field,
    wider_than_header,
    wider_than_one_column,
    uneven_ends,
    unlike_first_row,
    needs_field,
    not_hex,
    not_a_number,
    name_as_number,
    other_decimal_mark,
    too_many_digits,
    not_hosts,
    not_json,
    cut_json,
    too_deep,
    not_a_scalar,
    not_combined,
  };

  /// `text` is the part at fault, if the kind's message shows that.
  LineFault(Kind fault, std::uint64_t number, std::uint64_t place = 0, std::string_view text = {}) noexcept
      : kind(fault), line(number), offset(place) {
    excerpt_size_ = static_cast<std::uint8_t>(text.copy(excerpt_.data(), excerpt_.size()));
  }

  bool is_fatal() const noexcept { return kind <= Kind::quotes_in_doubt; }

  Error error() const {
    if (kind == Kind::not_utf8) return {ErrorCode::invalid_utf8, "invalid UTF-8", offset, line};
    const auto [text, option, code] = wording();
    std::string cause = text;
    if (const std::size_t gap = cause.find("{}"); gap != std::string::npos)
      cause.replace(gap, 2, code == ErrorCode::capacity ? std::to_string(offset) : shown_excerpt());
    return Error(code, cause.c_str(), std::nullopt, line).naming(option);
  }

  Kind kind;
  std::uint64_t line;
  /// Of the first wrong byte, for `not_utf8`. For a line that is too long, the limit.
  std::uint64_t offset;

 private:
  struct Wording {
    /// `{}` stands for the excerpt or the limit.
    const char* text;
    const char* option = nullptr;
    ErrorCode code = ErrorCode::invalid_line;
  };

  std::string shown_excerpt() const {
    std::string text(excerpt_.data(), excerpt_size_);
    if (text.size() < excerpt_.size()) return shown(text);
    std::size_t end = text.size() - 1;
    while (end > text.size() - 4 && utf8::is_continuation(text[end])) --end;
    return shown(text.substr(0, end) + "...");
  }

  Wording wording() const noexcept {
    switch (kind) {
      case Kind::too_long:
        return {"is longer than {} bytes, the limit of the maxLineBytes option", "maxLineBytes",
                ErrorCode::capacity};
      case Kind::row_too_long:
        return {
            "starts a row that is longer than {} bytes, the limit of the maxLineBytes option; it may have a "
            "quote that is never closed",
            "maxLineBytes", ErrorCode::capacity};
      case Kind::has_nul:
        return {
            "has a NUL; for UTF-16, or text that does hold NULs, set the encoding option, and for entries "
            "that NUL separates, the delimiter option",
            "encoding", ErrorCode::not_text};
      case Kind::quotes_in_doubt:
        return {
            "has a field in quotes, which may or may not be part of its text; set the quotes option to true "
            "for a spreadsheet's export, or to false to keep them",
            "quotes"};
      case Kind::value_not_utf8:
        return {"has a value that is not UTF-8", "encoding", ErrorCode::invalid_utf8};
      case Kind::lone_surrogate:
        return {"has a lone surrogate, which the lossy option would replace", "lossy",
                ErrorCode::invalid_utf16};
      case Kind::quoted:
        return {
            "has a quoted field, which the separator option cannot split; set the format option to \"csv\", "
            "or the quotes option to false if they are plain text",
            "format"};
      case Kind::short_row:
        return {
            "has too few fields; if it is a note under the table, leave it out with the skipLastRows option",
            "skipLastRows"};
      case Kind::cut_row:
        return {
            "has no line ending, and fewer fields than any other row, so the file may be cut off; the "
            "skipLastRows option leaves it out",
            "skipLastRows"};
      case Kind::never_closed:
        return {
            "opens a quote that is never closed, or not within 16 MiB; a larger maxLineBytes option raises "
            "that bound"};
      case Kind::text_after_quote:
        return {
            "opens a quoted field whose closing quote has text after it; if that text is the separator, set "
            "the separator option, and if quotes are plain text, set the quotes option to false",
            "quotes"};
      case Kind::escaped_quote:
        return {
            "has a quote that is escaped by a backslash, where CSV doubles it; export the table again with "
            "doubled quotes"};
      case Kind::one_more_field:
        return {
            "has more fields than the header, by one. If every row has, the first is a row name, as R writes "
            "them: choose fields by index, and leave the header out with the skipLines option. Otherwise a "
            "value holds the separator",
            "skipLines"};
      case Kind::wider_than_header:
        return {"has more fields than the header; a field that holds the separator must be in quotes"};
      case Kind::wider_than_one_column:
        return {
            "has more fields than the header, which has one; to keep such values whole, set the separator "
            "option to one that they lack, or if that header is a title, leave it out with the skipLines "
            "option",
            "separator"};
      case Kind::uneven_ends:
        return {
            "and an earlier row both end with an empty field, and one has more fields than the header; a "
            "value that holds the separator must be in quotes"};
      case Kind::unlike_first_row:
        return {
            "has another number of fields than the first row, from which the separator was taken; set the "
            "separator option, or if that row is a title, leave it out with the skipLines option",
            "separator"};
      case Kind::needs_field:
        return {"has several fields; say which to keep with the field option", "field"};
      case Kind::not_hex:
        return {"has {}, which is not an even number of hex digits"};
      case Kind::not_a_number:
        return {"has {} as its value, which is not a decimal number", "onInvalid"};
      case Kind::name_as_number:
        return {
            "has {} as its value, which is not a decimal number; if this row is the header, set the header "
            "option",
            "header"};
      case Kind::other_decimal_mark:
        return {
            "has {} as its value, whose decimal mark is not that of the values before it, or of the decimal "
            "option",
            "decimal"};
      case Kind::too_many_digits:
        return {"has {} as its value, which has more digits than a number keeps"};
      case Kind::not_hosts:
        return {"is neither an address with host names nor one name: {}"};
      case Kind::not_json:
        return {"is not one JSON object: {}", "onInvalid"};
      case Kind::cut_json:
        return {"is cut off before the end of its JSON object", "onInvalid"};
      case Kind::too_deep:
        return {"nests objects and arrays more than 1024 deep"};
      case Kind::not_a_scalar:
        return {"has an object or an array where a field is to be kept: {}"};
      case Kind::not_combined:
        return {"is in neither the combined nor the common log format: {}", "onInvalid"};
      case Kind::not_utf8:
      case Kind::no_field:
        break;
    }
    return {
        "has too few fields; check the field and separator options, or leave such lines out with onInvalid",
        "onInvalid"};
  }

  std::array<char, 31> excerpt_{};
  std::uint8_t excerpt_size_;
};

}  // namespace strcell

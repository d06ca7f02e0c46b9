// The syntax of one row of a table: RFC 4180, or the same with quotes as plain text.
//
// Two things that the RFC forbids are allowed, since people type them and they have one meaning: a quote
// inside a field that does not start with one, and spaces around a quoted field.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "endings.hpp"
#include "options.hpp"
#include "piece.hpp"

namespace strcell {

struct RowField {
  /// Without its outer quotes.
  std::string_view text;
  bool is_quoted = false;
  bool has_doubled_quotes = false;

  /// Writes it with each pair of quotes as one, and returns the end.
  char* write(char* to) const noexcept {
    for (std::size_t at = 0; at < text.size(); at += has_doubled_quotes && text[at] == '"' ? 2 : 1)
      *to++ = text[at];
    return to;
  }
};

struct Row {
  /// One is `unfinished` if the text ends within quotes, and the input goes on.
  enum class Status : std::uint8_t { whole, unfinished, never_closed, text_after_quote };

  Status status = Status::whole;
  /// Where its last line ends. A broken row ends with the line on which the quote at fault opens, so that a
  /// stray one does not take good rows with it.
  std::size_t end = 0;
  /// How far it had to be read.
  std::size_t reach = 0;
  std::size_t fields = 0;
  /// The line endings before `end`.
  std::uint64_t breaks = 0;

  LineFault::Kind fault() const noexcept {
    return status == Status::never_closed ? LineFault::Kind::never_closed : LineFault::Kind::text_after_quote;
  }
};

class RowScanner {
 public:
  /// `separator` is not empty.
  RowScanner(const LineOptions& options, std::string_view separator, LineText text) noexcept
      : endings_(options.delimiter),
        separator_(separator),
        comment_(options.comment.view()),
        bytes_(text.bytes),
        is_last_(text.is_last),
        has_quotes_(options.format == LineFormat::csv),
        has_padding_(separator[0] != ' ' && !endings_.is_break(' ')) {}

  /// Calls `visit(number, field)` for the fields of the row that starts at `at`.
  template <class Visit>
  Row scan(std::size_t at, const Visit& visit) const {
    for (Row row;; at += separator_.size()) {
      RowField field;
      const std::size_t open = past_padding(at);
      if (has_quotes_ && is_quote(open)) {
        at = scan_quoted(open, field, row);
        if (row.status != Row::Status::whole) return row;
      } else {
        const std::size_t start = at;
        while (!is_boundary(at = endings_.next_or(bytes_, at, separator_[0]))) ++at;
        field.text = {bytes_.data() + start, at - start};
      }
      visit(row.fields++, field);
      if (at == bytes_.size() || endings_.is_break(bytes_[at])) {
        row.end = row.reach = at;
        return row;
      }
    }
  }

  Row measure(std::size_t at) const {
    return scan(at, [](std::size_t, const RowField&) {});
  }

  /// Whether the line at `at` is a comment, or what a spreadsheet writes for an empty row.
  bool has_no_row(std::size_t at) const noexcept {
    if (!comment_.empty() && bytes_.substr(past_padding(at)).starts_with(comment_)) return true;
    bool is_split = false;
    bool is_quoted = false;
    while (at < bytes_.size() && !endings_.is_break(bytes_[at])) {
      if (is_separator(at)) {
        at += separator_.size();
        is_split = true;
        is_quoted = false;
      } else if (const char c = bytes_[at++]; c == '"' && is_quote(at) && has_quotes_ && !is_quoted) {
        ++at;
        is_quoted = true;
      } else if (c != ' ' && c != '\t') {
        return false;
      }
    }
    // Alone, a pair of quotes is how a table of one column tells an empty value from no row.
    return is_split || !is_quoted;
  }

  /// Guesses where the first row from the line at `at` on starts. If the first lone quote before `limit`
  /// ends a field and does not start one, that line is within quotes.
  std::size_t likely_start(std::size_t at, std::size_t limit) const {
    const std::string_view own = bytes_.substr(0, has_quotes_ ? limit : 0);
    for (std::size_t first = own.find('"', at), end = 0; first < own.size(); first = own.find('"', end)) {
      for (end = first; is_quote(end);) ++end;
      if ((end - first) % 2 == 0) continue;
      const bool may_open =
          first == at || endings_.is_break(own[first - 1]) || own.substr(0, first).ends_with(separator_);
      if (may_open || !is_boundary(end)) break;
      return endings_.past(bytes_, measure(end).end);
    }
    return at;
  }

 private:
  bool is_quote(std::size_t at) const noexcept { return at < bytes_.size() && bytes_[at] == '"'; }

  bool is_separator(std::size_t at) const noexcept {
    return bytes_[at] == separator_[0] &&
           (separator_.size() == 1 || bytes_.substr(at).starts_with(separator_));
  }

  bool is_boundary(std::size_t at) const noexcept {
    return at == bytes_.size() || is_separator(at) || endings_.is_break(bytes_[at]);
  }

  std::size_t past_padding(std::size_t at) const noexcept {
    while (at < bytes_.size() && bytes_[at] == ' ' && has_padding_) ++at;
    return at;
  }

  /// Gives the boundary after the field, or else breaks the row.
  std::size_t scan_quoted(std::size_t open, RowField& field, Row& row) const noexcept {
    std::uint64_t breaks = 0;
    std::size_t at = open + 1;
    while ((at = endings_.next_or(bytes_, at, '"')) != bytes_.size()) {
      if (bytes_[at] != '"') {
        at = endings_.past(bytes_, at);
        ++breaks;
      } else if (is_quote(at + 1)) {
        at += 2;
        field.has_doubled_quotes = true;
      } else {
        field.text = {bytes_.data() + open + 1, at - open - 1};
        field.is_quoted = true;
        if (!is_boundary(at = past_padding(at + 1))) break;
        row.breaks += breaks;
        return at;
      }
    }
    row.status = field.is_quoted ? Row::Status::text_after_quote
                 : is_last_      ? Row::Status::never_closed
                                 : Row::Status::unfinished;
    row.end = endings_.next(bytes_, open);
    row.reach = endings_.next(bytes_, at);
    return at;
  }

  LineEndings endings_;
  std::string_view separator_;
  std::string_view comment_;
  std::string_view bytes_;
  bool is_last_;
  bool has_quotes_;
  bool has_padding_;
};

}  // namespace strcell

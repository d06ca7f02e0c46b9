// The syntax of one row of a table: RFC 4180, or the same with quotes as plain text.
//
// Two things that the RFC forbids are allowed, since people type them and they have one meaning: a quote
// inside a field that does not start with one, and spaces around a quoted field.
//
// `scan` is the definition. `split` does the same from masks, for a row that is on one line and keeps to the
// RFC.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "endings.hpp"
#include "masks.hpp"
#include "options.hpp"
#include "piece.hpp"

namespace strcell {

/// How the rows of a table are written.
struct Dialect {
  /// Not empty.
  std::string separator = ",";
  bool has_quotes = true;
};

struct RowField {
  /// Without its outer quotes.
  std::string_view text;
  bool is_quoted = false;
  bool has_doubled_quotes = false;
  /// Whether a space stands before it, outside any quotes.
  bool is_padded = false;

  bool is_filled() const noexcept { return text.find_first_not_of(" \t") != std::string_view::npos; }

  /// Writes it with each pair of quotes as one, and returns the end.
  char* write(char* to) const noexcept {
    for (std::size_t at = 0; at < text.size(); at += has_doubled_quotes && text[at] == '"' ? 2 : 1)
      *to++ = text[at];
    return to;
  }

  std::string unescaped() const {
    std::string plain(text.size(), '\0');
    plain.resize(static_cast<std::size_t>(write(plain.data()) - plain.data()));
    return plain;
  }
};

struct Row {
  /// One is `unfinished` if the text ends within quotes, and the input goes on.
  enum class Status : std::uint8_t { whole, unfinished, never_closed, text_after_quote, escaped_quote };

  Status status = Status::whole;
  /// Where its last line ends. A broken row ends with the line on which the quote at fault opens, so that a
  /// stray one does not take good rows with it.
  std::size_t end = 0;
  /// How far it had to be read.
  std::size_t reach = 0;
  std::size_t fields = 0;
  /// The same without the empty ones at its end.
  std::size_t width = 0;
  /// The line endings before `end`.
  std::uint64_t breaks = 0;

  LineFault::Kind fault() const noexcept {
    if (status == Status::escaped_quote) return LineFault::Kind::escaped_quote;
    return status == Status::never_closed ? LineFault::Kind::never_closed : LineFault::Kind::text_after_quote;
  }
};

class RowScanner {
 public:
  static constexpr std::size_t slack = 3;

  /// The dialect must outlive it.
  RowScanner(const LineOptions& options, const Dialect& dialect, LineText text) noexcept
      : endings_(options.delimiter),
        separator_(dialect.separator),
        comment_(options.comment.view()),
        bytes_(text.bytes),
        quote_reach_(options.quote_reach),
        is_last_(text.is_last),
        has_quotes_(dialect.has_quotes),
        has_padding_(separator_[0] != ' ' && !endings_.is_break(' ')) {}

  /// Calls `visit(number, field)` for the fields of the row that starts at `at`.
  template <class Visit>
  Row scan(std::size_t at, const Visit& visit) const {
    const std::size_t row_start = at;
    for (Row row;; at += separator_.size()) {
      RowField field;
      const std::size_t open = past_padding(at);
      field.is_padded = open != at;
      if (has_quotes_ && is_quote(open)) {
        at = scan_quoted(row_start, open, field, row);
        if (row.status != Row::Status::whole) return row;
      } else {
        const std::size_t start = at;
        while (!is_boundary(at = endings_.next_or(bytes_, at, separator_[0]))) ++at;
        field.text = {bytes_.data() + start, at - start};
      }
      visit(row.fields++, field);
      if (field.is_filled()) row.width = row.fields;
      if (at == bytes_.size() || endings_.is_break(bytes_[at])) {
        row.end = row.reach = at;
        return row;
      }
    }
  }

  Row measure(std::size_t at) const {
    if (Row row; split(at, {}, false, row)) return row;
    return scan(at, [](std::size_t, const RowField&) {});
  }

  /// Writes where the first fields end, as many as fit, and may spoil `slack` places more. False if the row
  /// needs `scan`, as one does that has any quote if `minds_quotes`.
  bool split(std::size_t at, std::span<std::size_t> ends, bool minds_quotes, Row& row) const noexcept {
    if (separator_.size() != 1) return false;
    const auto kernel = [&](auto lanes) { return split_blocks(lanes, at, ends, minds_quotes, row); };
    if (!detail::with_widest_lanes(kernel)) return false;
    std::string_view text(bytes_.data() + at, row.end - at);
    for (row.width = row.fields; row.width > 1; --row.width) {
      const std::size_t empty = has_quotes_ && text.ends_with("\"\"") ? 2 : 0;
      if (text[text.size() - empty - 1] != separator_[0]) break;
      text.remove_suffix(empty + 1);
    }
    if (text.ends_with('"')) text.remove_suffix(1);
    // It may be a field of nothing but blanks.
    return !text.empty() && text.back() != ' ' && text.back() != '\t' && text != "\"";
  }

  /// One that `split` has found.
  RowField field_between(std::size_t start, std::size_t end) const noexcept {
    if (!has_quotes_ || bytes_[start] != '"') return {{bytes_.data() + start, end - start}};
    const std::string_view text(bytes_.data() + start + 1, end - start - 2);
    return {text, true, masks::Finder(text, '"').from(0) != text.size()};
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

  template <class Lanes>
  STRCELL_KERNEL bool split_blocks(Lanes lanes, std::size_t at, std::span<std::size_t> ends,
                                   bool minds_quotes, Row& row) const noexcept {
    using masks::Mask;
    const Mask quoting = has_quotes_ ? ~Mask{0} : 0;
    const Mask minded = minds_quotes ? ~Mask{0} : 0;
    masks::Quoted quoted;
    masks::After after_bound(true);
    masks::After after_closing;
    std::size_t count = 0;
    for (; at < bytes_.size(); at += masks::block_size) {
      const char* const block = bytes_.data() + at;
      const Mask breaks = masks::mask_of(lanes, block, endings_.first(), endings_.second()) &
                          masks::first_places(bytes_.size() - at);
      // Up to the first break, and with it.
      const Mask own = breaks ^ (breaks - 1);
      const Mask all_quotes = masks::mask_of(lanes, block, '"');
      const Mask quotes = all_quotes & quoting;
      const Mask inside = quoted(quotes);
      Mask bounds = (masks::mask_of(lanes, block, separator_[0]) | breaks) & ~inside & own;
      const Mask starts = after_bound(bounds);
      const Mask closed = after_closing(quotes & ~inside);
      const Mask odd = (quotes & inside & ~(starts | closed)) | (closed & ~(bounds | quotes)) |
                       (breaks & inside) | (all_quotes & minded);
      if ((odd & own) != 0) return false;
      const auto found = static_cast<std::size_t>(std::popcount(bounds));
      // Four at a time, since a loop that ran once for each would be mispredicted.
      for (std::size_t i = count; i < std::min(count + found, ends.size()); i += 4) {
        for (std::size_t j = 0; j < 4; ++j, bounds &= bounds - 1)
          ends.data()[i + j] = at + masks::first_of(bounds);
      }
      count += found;
      if (breaks == 0) continue;
      row.end = row.reach = at + masks::first_of(breaks);
      row.fields = count;
      return true;
    }
    return false;
  }

  /// Gives the boundary after the field, or else breaks the row.
  std::size_t scan_quoted(std::size_t row_start, std::size_t open, RowField& field, Row& row) const noexcept {
    std::uint64_t breaks = 0;
    std::size_t at = open + 1;
    while ((at = endings_.next_or(bytes_, at, '"')) != bytes_.size()) {
      if (bytes_[at] != '"') {
        if (at - row_start > quote_reach_) break;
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
    const bool is_unfinished = !field.is_quoted && at == bytes_.size() && !is_last_;
    const std::string_view line = bytes_.substr(open, endings_.next(bytes_, open) - open);
    row.status = is_unfinished                                 ? Row::Status::unfinished
                 : line.find("\\\"") != std::string_view::npos ? Row::Status::escaped_quote
                 : field.is_quoted                             ? Row::Status::text_after_quote
                                                               : Row::Status::never_closed;
    row.end = open + line.size();
    row.reach = endings_.next(bytes_, at);
    return at;
  }

  LineEndings endings_;
  std::string_view separator_;
  std::string_view comment_;
  std::string_view bytes_;
  std::size_t quote_reach_;
  bool is_last_;
  bool has_quotes_;
  bool has_padding_;
};

}  // namespace strcell

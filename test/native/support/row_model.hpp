// Reads CSV one byte at a time. The model test and the fuzzer both compare the reader with it.
#pragma once

#include <cstdlib>
#include <string>
#include <vector>

#include "line_model.hpp"

namespace strcell::test {

/// For commas, and the fields 1 and 0 by index, with every fault kept.
struct RowModel {
  std::vector<std::string> seconds;
  std::vector<std::string> firsts;
  std::vector<LineFault> faults;

  RowModel(std::string_view text, std::size_t quote_reach) : input_(text), quote_reach_(quote_reach) {
    if (input_.ends_with('\x1A')) input_.remove_suffix(1);
    for (std::size_t at = 0; at < input_.size();)
      at = take_row(at != 0 && input_.substr(at).starts_with(byte_order_mark) ? at + byte_order_mark.size()
                                                                              : at);
  }

 private:
  enum class State : std::uint8_t { before, bare, quoted, after };

  std::size_t line_end(std::size_t at) const {
    return std::min(input_.find_first_of("\r\n", at), input_.size());
  }
  std::size_t past(std::size_t end) const { return end + (input_.substr(end, 2) == "\r\n" ? 2 : 1); }

  std::uint64_t line_of(std::size_t place) {
    for (; line_end(counted_) < place; counted_ = past(line_end(counted_))) ++line_;
    return line_;
  }

  static bool is_blank(std::string_view line) {
    for (std::size_t at = 0, end = 0; at <= line.size(); at = end + 1) {
      end = std::min(line.find(',', at), line.size());
      std::string_view field = line.substr(at, end - at);
      field.remove_prefix(std::min(field.find_first_not_of(" \t"), field.size()));
      field = field.substr(0, field.find_last_not_of(" \t") + 1);
      if (!field.empty() && (field != "\"\"" || end - at == line.size())) return false;
    }
    return true;
  }

  std::size_t take_row(std::size_t start) {
    if (is_blank(input_.substr(start, line_end(start) - start))) return past(line_end(start));
    std::vector<std::string> fields(1);
    State state = State::before;
    std::size_t opened = 0;
    const auto give_up = [&](LineFault::Kind kind) {
      const bool has_escape =
          input_.substr(opened, line_end(opened) - opened).find("\\\"") != std::string_view::npos;
      faults.emplace_back(has_escape ? LineFault::Kind::escaped_quote : kind, line_of(opened));
      return past(line_end(opened));
    };
    std::size_t at = start;
    for (; at < input_.size() && (state == State::quoted || (input_[at] != '\r' && input_[at] != '\n'));
         ++at) {
      const char c = input_[at];
      if (state == State::quoted) {
        const bool ends_line = c == '\r' || (c == '\n' && input_[at - 1] != '\r');
        if (ends_line && at - start > quote_reach_) break;
        const bool is_doubled = input_.substr(at, 2) == "\"\"";
        if (c == '"' && !is_doubled) state = State::after;
        if (c != '"' || is_doubled) fields.back() += c;
        at += is_doubled ? 1 : 0;
      } else if (c == ',') {
        fields.emplace_back();
        state = State::before;
      } else if (state == State::after) {
        if (c != ' ') return give_up(LineFault::Kind::text_after_quote);
      } else if (state == State::before && c == '"') {
        fields.back().clear();
        opened = at;
        state = State::quoted;
      } else {
        fields.back() += c;
        if (c != ' ') state = State::bare;
      }
    }
    if (state == State::quoted) return give_up(LineFault::Kind::never_closed);
    if (const std::size_t bad = utf8::find_invalid(input_.substr(start, at - start)); bad != utf8::npos) {
      faults.emplace_back(LineFault::Kind::not_utf8, line_of(start + bad), start + bad);
    } else if (at == input_.size() && !firsts.empty() && fields.size() < narrowest_) {
      faults.emplace_back(LineFault::Kind::cut_row, line_of(start));
    } else if (fields.size() < 2) {
      faults.emplace_back(LineFault::Kind::short_row, line_of(start));
    } else {
      narrowest_ = std::min(narrowest_, fields.size());
      seconds.push_back(fields[1]);
      firsts.push_back(fields[0]);
    }
    return past(at);
  }

  std::string_view input_;
  std::size_t quote_reach_;
  std::size_t narrowest_ = SIZE_MAX;
  std::size_t counted_ = 0;
  std::uint64_t line_ = 1;
};

/// `Choices` has `below(limit)`.
template <class Choices>
void check_rows(std::string_view input, Choices& choices, unsigned threads = 1) {
  // The model knows no line that declares a separator.
  if (input.substr(0, 6).find('=') != std::string_view::npos) return;
  const std::size_t quote_reach = choices.below(4) == 0 ? choices.below(60) : LineOptions().quote_reach;
  RowModel model(input, quote_reach);
  std::vector<std::string> expected = model.seconds;
  expected.insert(expected.end(), model.firsts.begin(), model.firsts.end());
  for (const LineFault& fault : model.faults) expected.emplace_back(fault.error().what());
  const LineOptions options{.keeps_faults = true,
                            .format = LineFormat::csv,
                            .quote_reach = quote_reach,
                            .separator = String(","),
                            .columns = {{.field = 1}, {.field = 0}}};
  const auto any_size = [&] {
    return 1 + input.size() / 256 + choices.below(std::size_t{1} << choices.below(12));
  };
  const std::size_t step = any_size();
  const std::vector<std::string> seen = outcome_of(input, options, step, any_size(), threads);
  // Nor does it know the words for a total.
  CHECK(seen == expected || seen.back().find("a row of totals") != std::string::npos);
}

/// With any options, how a table is cut changes neither the entries nor the faults.
template <class Choices>
void check_table_options(std::string_view input, Choices& choices, unsigned threads = 1) {
  const auto flip = [&] { return choices.below(2) == 0; };
  LineOptions options = any_cleaning(choices);
  options.format = choices.below(4) == 0 ? LineFormat::tsv : LineFormat::csv;
  options.keeps_faults = choices.below(4) != 0;
  if (options.separator.view() == "\"" || options.delimiter == '"') options.separator = String(";");
  if (options.delimiter && options.separator.view().find(*options.delimiter) != std::string_view::npos)
    options.delimiter.reset();
  if (options.delimiter && std::string_view("\",;\t").find(*options.delimiter) != std::string_view::npos)
    options.delimiter.reset();
  if (flip()) options.columns[0].name = String("A");
  options.has_header = flip();
  if (choices.below(3) == 0) options.skip_last_rows = choices.below(4);
  if (choices.below(4) == 0) options.quote_reach = choices.below(40);
  using Type = LineColumn::Type;
  if (flip())
    options.columns.push_back({std::array{Type::hex, Type::value, Type::addend}[choices.below(3)], 1});
  if (choices.below(4) == 0)
    options.columns.push_back({.type = Type::condition, .field = 0, .values = {"a", ""}});
  check_cuts(input, options, choices, threads);
}

/// A number is what the C library takes it for, once the marks between its groups are gone.
inline void check_decimal(std::string_view text) {
  const std::optional<Decimal> number = parse_decimal(text, DecimalMark::point);
  if (text.find_first_not_of("0123456789+-.,eE") != std::string_view::npos) return;
  std::string bare(text);
  const bool has_groups = std::erase(bare, ',') != 0;
  char* end = nullptr;
  const double expected = std::strtod(bare.c_str(), &end);
  const bool is_plain = !bare.empty() && end == bare.c_str() + bare.size() && std::isfinite(expected);
  CHECK(number ? is_plain : !is_plain || has_groups);
  if (number) CHECK(number->value == expected && std::signbit(number->value) == std::signbit(expected));
  std::string swapped(text);
  for (char& c : swapped) c = c == '.' ? ',' : c == ',' ? '.' : c;
  const std::optional<Decimal> twin = parse_decimal(swapped, DecimalMark::comma);
  // Only India groups by two, and it has the point.
  CHECK(twin ? number && twin->value == number->value
             : !number || std::count(text.begin(), text.end(), ',') > 1);
}

}  // namespace strcell::test

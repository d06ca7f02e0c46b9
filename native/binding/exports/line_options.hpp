// The options for reading lines, from the object that lib/lines/line-reader.ts makes of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <strcell/lines/options.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "../machinery/parameters.hpp"

namespace strcell::binding {

/// The properties of a JS object. Reading one may run a getter, so each result owns what it holds.
class Fields {
 public:
  Fields(Environment& environment, napi_value object) noexcept : environment_(environment), object_(object) {}

  /// `Given` is a type of parameter.
  template <class Given, class Result = Given>
  Result get(const char* name) const {
    napi_value value = property(name);
    return Result(Parameter<Given>(Source{environment_, &value}).get());
  }

  String text(const char* name) const { return get<Text, String>(name); }

  napi_valuetype type_of(const char* name) const {
    napi_valuetype type{};
    check(napi_typeof(environment_.env, property(name), &type));
    return type;
  }

  template <class Given>
  std::optional<Given> get_if_given(const char* name) const {
    return type_of(name) == napi_undefined ? std::nullopt : std::optional(get<Given>(name));
  }

  /// `names` are in the order of the enumeration.
  template <class Enum>
  Enum choice(const char* name, std::initializer_list<std::string_view> names) const {
    const String given = text(name);
    const auto* found = std::find(names.begin(), names.end(), given.view());
    if (found == names.end()) throw Error(ErrorCode::out_of_range, "there is no such choice");
    return static_cast<Enum>(found - names.begin());
  }

  /// For an array of objects.
  template <class Item>
  std::vector<Item> list(const char* name, Item (*item_of)(const Fields&)) const {
    return mapped(name, [&](napi_value item) { return item_of(Fields(environment_, item)); });
  }

  std::vector<String> texts(const char* name) const {
    return mapped(name, [&](napi_value item) {
      return String(Parameter<Text>(Source{environment_, &item}).get());
    });
  }

 private:
  template <class ItemOf>
  auto mapped(const char* name, const ItemOf& item_of) const -> std::vector<decltype(item_of(nullptr))> {
    napi_value array = property(name);
    std::uint32_t length = 0;
    check(napi_get_array_length(environment_.env, array, &length));
    std::vector<decltype(item_of(nullptr))> items;
    for (std::uint32_t at = 0; at < length; ++at) {
      napi_value item = nullptr;
      check(napi_get_element(environment_.env, array, at, &item));
      items.push_back(item_of(item));
    }
    return items;
  }

  napi_value property(const char* name) const {
    napi_valuetype type{};
    check(napi_typeof(environment_.env, object_, &type));
    if (type != napi_object) fail_status(napi_object_expected);
    napi_value value = nullptr;
    check(napi_get_named_property(environment_.env, object_, name, &value));
    return value;
  }

  Environment& environment_;
  napi_value object_;
};

/// -1 in JS for none.
inline std::optional<char> delimiter_of(double code) noexcept {
  return code >= 0 && code < 0x80 ? std::optional(static_cast<char>(code)) : std::nullopt;
}

inline LineColumn line_column_of(const Fields& given) {
  LineColumn column{given.choice<LineColumn::Type>(
      "type", {"key", "hex", "value", "bytes", "number", "addend", "condition"})};
  // The parser adds 1 to an index.
  if (given.type_of("field") == napi_number)
    column.field = std::min<std::size_t>(given.get<std::size_t>("field"), SIZE_MAX - 1);
  if (given.type_of("field") == napi_string) column.name = given.text("field");
  if (given.type_of("parents") != napi_undefined) column.parents = given.texts("parents");
  if (!column.is_kept()) {
    for (const String& value : given.texts("values")) column.values.emplace_back(value.view());
  }
  return column;
}

inline LineOptions line_options_of(const Fields& given) {
  LineOptions options;
  options.lossy = given.get<bool>("lossy");
  options.skip_empty = given.get<bool>("skipEmpty");
  options.trim = given.get<bool>("trim");
  options.keeps_faults = given.get<bool>("keepsFaults");
  options.refuses_nul = given.get<bool>("refusesNul");
  options.is_binary = given.get<bool>("keysAreBytes");
  options.has_header = given.get_if_given<bool>("header") == true;
  options.quotes = given.get_if_given<bool>("quotes");
  options.decimal = given.choice<DecimalMark>("decimal", {"", ".", ","});
  options.skip_last_rows = given.get_if_given<std::uint64_t>("skipLastRows");
  options.format = given.choice<LineFormat>("format", {"plain", "csv", "tsv", "hosts", "jsonl", "combined"});
  options.delimiter = delimiter_of(given.get<double>("delimiter"));
  options.skip_lines = given.get<std::uint64_t>("skipLines");
  options.max_line_size = given.get<std::size_t>("maxLineBytes");
  // A limit that was set bounds a stray quote as well.
  if (std::isfinite(given.get<double>("maxLineBytes")))
    options.quote_reach = std::max(options.quote_reach, std::min(options.max_line_size, Cell::max_size));
  options.comment = given.text("comment");
  options.separator = given.text("separator");
  options.columns = given.list("columns", line_column_of);
  options.name_case = given.get<const LowerCase&, LowerCase>("caseTables");
  if (given.get<bool>("lowerCase")) options.lower_case = options.name_case;
  return options;
}

}  // namespace strcell::binding

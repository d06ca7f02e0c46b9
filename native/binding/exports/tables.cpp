// The table behind sets, maps and interners.
#include <cstdint>
#include <optional>
#include <strcell/table/set_algebra.hpp>
#include <strcell/table/string_table.hpp>

#include "../machinery/entries.hpp"
#include "../machinery/exports.hpp"

namespace strcell::binding {
namespace {

/// `undefined` in JS for a key that is absent.
std::optional<std::uint32_t> if_present(std::uint32_t position) noexcept {
  return position == KeySet::absent ? std::nullopt : std::optional(position);
}

std::uint32_t position_of(const StringTable& table, const SoughtCell& key) noexcept {
  return key ? table.keys().find(*key) : KeySet::absent;
}

/// `undefined` past the end.
napi_value value_at(Environment& environment, const StringTable& table, std::size_t position) {
  const Columns columns = table.columns();
  if (position < columns.numbers.size()) return to_js(environment, columns.numbers[position]);
  return position < columns.values.size() ? to_js(environment, columns.values[position]) : nullptr;
}

void export_keys(Exports& exports) {
  exports.function("tableCreate", [](std::uint8_t type) { return new_handle(StringTable(ValueType{type})); });
  exports.function("tableSize", [](const StringTable& table) { return table.keys().size(); });
  exports.function("tableFind", [](const StringTable& table, SoughtCell key) {
    return if_present(position_of(table, key));
  });
  exports.function("tableAdd", [](StringTable& table, Cell key) { return table.bare_keys().add(key); });
  exports.function("tableErase", [](StringTable& table, SoughtCell key) {
    return if_present(key ? table.erase(*key) : KeySet::absent);
  });
  exports.function("tableKeyAt", [](const StringTable& table, std::size_t position) {
    return position < table.keys().end() ? std::optional(table.keys().cells()[position]) : std::nullopt;
  });
  exports.function("tableSkipHoles", [](const StringTable& table, std::size_t position) {
    return table.keys().skip_holes(position);
  });
  exports.function("tableHolesIfSparse", [](const StringTable& table) {
    return table.keys().is_sparse() ? std::optional(table.keys().holes()) : std::nullopt;
  });
  exports.function("tableCompact", [](StringTable& table) { table.compact(); });
}

void export_values(Exports& exports) {
  exports.function("tableGet", [](Environment& environment, const StringTable& table, SoughtCell key) {
    return value_at(environment, table, position_of(table, key));
  });
  exports.function("tableValueAt",
                   [](Environment& environment, const StringTable& table, std::size_t position) {
                     return value_at(environment, table, position);
                   });
  exports.function("tableSetNumber",
                   [](StringTable& table, Cell key, double value) { table.number_for(key) = value; });
  exports.function("tableIncrement",
                   [](StringTable& table, Cell key, double by) { return table.number_for(key) += by; });
  exports.function("tableSetString",
                   [](StringTable& table, Cell key, Text value) { table.set_string(key, value); });
}

void export_bulk(Exports& exports) {
  // Writes the position of each key to `positions`, as far as that reaches.
  exports.function("tableAddAll",
                   [](StringTable& table, const AnyCollection& keys, std::span<std::uint32_t> positions) {
                     table.bare_keys().add_all(keys, [&](std::size_t index, std::uint32_t position) {
                       if (index < positions.size()) positions[index] = position;
                     });
                   });
  exports.function("setHasEach",
                   [](const AnyCollection& set, const AnyCollection& keys, std::span<std::uint8_t> found) {
                     test_all(set, keys, [&](const Cell&, std::size_t index, bool is_present) {
                       if (index < found.size()) found[index] = is_present ? 1 : 0;
                     });
                   });
  exports.function("setCountShared",
                   [](const AnyCollection& a, const AnyCollection& b) { return count_shared(a, b); });
  exports.function("setIntersection", [](const AnyCollection& a, const AnyCollection& b) {
    return new_handle(StringTable(intersection(a, b)));
  });
  exports.function("setDifference", [](const AnyCollection& a, const AnyCollection& b) {
    return new_handle(StringTable(difference(a, b)));
  });
  exports.function("setSymmetricDifference", [](const AnyCollection& a, const AnyCollection& b) {
    return new_handle(StringTable(symmetric_difference(a, b)));
  });
}

}  // namespace

void export_tables(Exports& exports) {
  export_keys(exports);
  export_values(exports);
  export_bulk(exports);
}

}  // namespace strcell::binding

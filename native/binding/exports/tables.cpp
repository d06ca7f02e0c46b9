// The table behind sets, maps and interners.
#include <cstdint>
#include <optional>
#include <strcell/table/set_algebra.hpp>
#include <strcell/table/string_table.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/text_batch.hpp"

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
    if (!key || table.erase(*key) == KeySet::absent) return false;
    table.tidy([](std::uint32_t, std::uint32_t) {});
    return true;
  });
  exports.constant("maxMoves", StringTable::max_moves);
  exports.function("tableEraseNoting",
                   [](StringTable& table, SoughtCell key, std::span<std::uint32_t> changes) {
                     if (changes.size() < 2 + 2 * StringTable::max_moves)
                       throw Failure{nullptr, "there is no room for the changes"};
                     std::size_t count = 0;
                     if (!key || (changes[0] = table.erase(*key)) == KeySet::absent) return count;
                     count = 2;
                     table.tidy([&](std::uint32_t from, std::uint32_t to) {
                       changes[count++] = from;
                       changes[count++] = to;
                     });
                     changes[1] = static_cast<std::uint32_t>(table.keys().end());
                     return count;
                   });
  exports.function("tableKeyAt", [](const StringTable& table, std::size_t position) {
    return position < table.keys().end() ? std::optional(table.keys().cells()[position]) : std::nullopt;
  });
  exports.function("tableKeys", [](const StringTable& table, std::uint64_t serial, std::size_t limit,
                                   TextBatch& batch, std::span<double> places) {
    const KeySet& keys = table.keys();
    limit = std::min(limit, places.size() / 2);
    std::size_t position = table.position_of(serial);
    for (double* place = places.data();
         limit != 0 && position < keys.end() && batch.add(keys.cells()[position]);) {
      *place++ = static_cast<double>(position);
      *place++ = static_cast<double>(table.serial_at(position));
      if (batch.size() == limit) break;
      position = keys.skip_holes(position + 1);
    }
    return batch.finish();
  });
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

void export_sets(Exports& exports) {
  export_bulk(exports, "tableOfKeys", [](const AnyCollection& source, detail::Workers workers) {
    const auto* table = source.as<StringTable>();
    if (table != nullptr && table->keys().size() == table->keys().end())
      return new_handle(StringTable(table->keys()));
    PagedStrings keys = source.keys(workers);
    if (source.as<PagedStrings>() != nullptr) keys = deduped(keys, workers);
    return new_handle(StringTable(detail::set_of_distinct(std::move(keys), workers)));
  });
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
  export_sets(exports);
}

}  // namespace strcell::binding

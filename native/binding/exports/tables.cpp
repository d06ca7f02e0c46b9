// The table behind sets, maps and interners.
#include <cstdint>
#include <optional>
#include <strcell/table/counts.hpp>
#include <strcell/table/set_algebra.hpp>
#include <strcell/table/string_table.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/key_batch.hpp"
#include "../machinery/posted.hpp"
#include "../machinery/text_batch.hpp"

namespace strcell::binding {
namespace {

/// `undefined` in JS for a key that is absent.
std::optional<std::uint32_t> if_present(std::uint32_t position) noexcept {
  return position == KeySet::absent ? std::nullopt : std::optional(position);
}

using Request = const Posted<StringTable>&;

std::uint32_t position_of(Request request) { return request.read().keys().find(request.sought()); }

/// `undefined` past the end.
napi_value value_at(Environment& environment, const StringTable& table, std::size_t position) {
  const Columns columns = table.columns();
  if (position < columns.numbers.size()) return to_js(environment, columns.numbers[position]);
  if (position >= columns.values.size()) return nullptr;
  return key_to_js(environment, columns.values[position].view(), table.value_type() == ValueType::bytes);
}

/// The keys of a collection, as a source that ends early if it is asked to.
struct Stoppable {
  const AnyCollection& keys;
  detail::Stop stop;

  template <class Visit>
  void for_each_run(const Visit& visit) const {
    keys.for_each_run([&](std::span<const Cell> run, std::size_t first) {
      stop.throw_if_asked();
      visit(run, first);
    });
  }
};

void export_keys(Exports& exports) {
  exports.function("tableCreate", [](std::uint8_t type) { return new_handle(StringTable(ValueType{type})); });
  exports.function("tableSize", [](const StringTable& table) { return table.keys().size(); });
  exports.lean("tableFind", [](Request request) { return if_present(position_of(request)); });
  exports.lean("tableHas", [](Request request) { return position_of(request) != KeySet::absent; });
  exports.lean("tableAdd", [](Request request) { return request.write().bare_keys().add(request.key()); });
  exports.posted("tableErase", [](Request request) {
    if (request.write().erase(request.sought()) == KeySet::absent) return false;
    request.write().tidy([](std::uint32_t, std::uint32_t) {});
    return true;
  });
  exports.constant("maxMoves", StringTable::max_moves);
  exports.posted("tableEraseNoting", [](Request request, std::span<std::uint32_t> changes) {
    StringTable& table = request.write();
    if (changes.size() < 2 + 2 * StringTable::max_moves)
      throw Failure{nullptr, "there is no room for the changes"};
    std::size_t count = 0;
    changes[0] = table.erase(request.sought());
    if (changes[0] == KeySet::absent) return count;
    count = 2;
    table.tidy([&](std::uint32_t from, std::uint32_t to) {
      changes[count++] = from;
      changes[count++] = to;
    });
    changes[1] = static_cast<std::uint32_t>(table.keys().end());
    return count;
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
  exports.posted("tableGet", [](Environment& environment, Request request) {
    return value_at(environment, request.read(), position_of(request));
  });
  exports.lean("tableGetNumber", [](Request request) { return request.read().number_of(request.sought()); });
  exports.function("tableValueAt",
                   [](Environment& environment, const StringTable& table, std::size_t position) {
                     return value_at(environment, table, position);
                   });
  exports.posted("tableSetNumber",
                 [](Request request, double value) { request.write().number_for(request.key()) = value; });
  exports.lean("tableIncrement",
               [](Request request, double by) { return request.write().number_for(request.key()) += by; });
  exports.function("tableTop",
                   [](const StringTable& table, std::size_t limit) { return top_positions(table, limit); });
  export_bulk(exports, "tableOfCounts", [](const AnyCollection& keys, detail::Workers workers) {
    return new_handle(counts_of(keys.keys(workers), workers));
  });
  exports.posted("tableSetString",
                 [](Request request, Text value) { request.write().set_string(request.key(), value); });
  exports.posted("tableSetBytes", [](Request request, std::string_view value) {
    request.write().set_bytes(request.key(), value);
  });
}

/// Writes whether `set` holds each of `count` keys. On any thread, `for_each_run(first, last, ask)` calls
/// `ask(cells, index)` with a page of them.
template <class ForEachRun>
void answer_each(const AnyCollection& set, std::size_t count, std::span<std::uint8_t> found,
                 const ForEachRun& for_each_run) {
  if (found.size() < count) throw Failure{nullptr, "there is no room for the answers"};
  constexpr std::size_t step = detail::cells_per_page;
  // A look-up waits on memory, and takes as long as several items of other jobs.
  const unsigned threads = detail::threads_for(8 * std::uint64_t{count});
  detail::for_each_task(threads, count / step + (count % step != 0 ? 1 : 0), [&](std::size_t task, unsigned) {
    const std::size_t first = task * step;
    for_each_run(
        first, first + std::min(step, count - first), [&](std::span<const Cell> keys, std::size_t start) {
          set.test_each(keys, [&](std::size_t i, bool is_present) { found[start + i] = is_present ? 1 : 0; });
        });
  });
}

void export_sets(Exports& exports) {
  exports.constant("maxBatchedUnits", KeyBatch::max_units);
  export_bulk(exports, "tableOfKeys", [](const AnyCollection& source, detail::Workers workers) {
    const auto* table = source.as<StringTable>();
    if (table != nullptr && table->keys().size() == table->keys().end())
      return new_handle(StringTable(table->keys()));
    PagedStrings keys = source.keys(workers);
    if (source.as<PagedStrings>() != nullptr) return new_handle(StringTable(set_of(keys, workers)));
    return new_handle(StringTable(detail::set_of_distinct(std::move(keys), workers)));
  });
  // Writes the position of each key to `positions`, as far as that reaches.
  exports.function("tableAddAll",
                   [](StringTable& table, const AnyCollection& keys, std::span<std::uint32_t> positions) {
                     table.bare_keys().add_all(keys, [&](std::size_t index, std::uint32_t position) {
                       if (index < positions.size()) positions[index] = position;
                     });
                   });
  // The same into a copy, in the background.
  exports.function("tableWithAll", [](Environment& environment, const StringTable& table, napi_value keys,
                                      const StopSwitch& stop_switch) {
    return on_snapshot(
        environment, keys, stop_switch, [table](const AnyCollection& added, detail::Workers workers) {
          StringTable all = table;
          all.bare_keys().add_all(Stoppable{added, workers.stop}, [](std::size_t, std::uint32_t) {});
          return new_handle(std::move(all));
        });
  });
  exports.function(
      "setHasEach", [](const AnyCollection& set, const PagedStrings& keys, std::span<std::uint8_t> found) {
        answer_each(set, keys.size(), found, [&](std::size_t first, std::size_t, const auto& ask) {
          ask(detail::page_of(keys, first / detail::cells_per_page), first);
        });
      });
  exports.function(
      "setHasEachOfBatch", [](const AnyCollection& set, const KeyBatch& keys, std::span<std::uint8_t> found) {
        answer_each(set, keys.size(), found, [&](std::size_t first, std::size_t last, const auto& ask) {
          keys.for_each_run(first, last, ask);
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

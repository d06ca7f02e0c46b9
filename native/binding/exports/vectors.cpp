// Making and editing vectors.
#include <algorithm>
#include <array>
#include <optional>
#include <strcell/vec/join.hpp>
#include <strcell/vec/rework.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/text_batch.hpp"

namespace strcell::binding {
namespace {

/// Exports `work(strings, workers)` as `name(handle, stop)`. With undefined for `stop` it changes the vector,
/// and with a switch it promises a changed copy.
template <class Work>
void export_rework(Exports& exports, const char* name, Work /*work*/) {
  exports.function(name, [](Environment& environment, napi_value vec, napi_value stop) -> napi_value {
    if (Napi::Value(environment.env, stop).IsUndefined()) {
      PagedStrings& strings = environment.handles.storage<PagedStrings>(vec).write();
      Work{}(strings, detail::threads_for(strings.size()));
      return nullptr;
    }
    return on_snapshot(environment, vec, environment.handles.storage<StopSwitch>(stop).read(),
                       [](const AnyCollection& snapshot, detail::Workers workers) {
                         PagedStrings strings = snapshot.only<PagedStrings>();
                         Work{}(strings, workers);
                         return new_handle(std::move(strings));
                       });
  });
}

}  // namespace

void export_vectors(Exports& exports) {
  exports.function("vecCreate", [] { return new_handle(PagedStrings()); });
  exports.function("vecLength", [](const PagedStrings& strings) { return strings.size(); });
  exports.function("entryAt",
                   [](Environment& environment, const AnyCollection& collection, std::size_t index,
                      bool as_bytes) -> napi_value {
                     const PagedStrings& strings = collection.columns().strings;
                     if (index >= strings.size()) return nullptr;
                     const Cell& cell = strings[index];
                     return cell.is_null() ? to_js(environment, cell)
                                           : key_to_js(environment, cell.view(), as_bytes);
                   });
  exports.function("entriesFrom", [](const AnyCollection& collection, std::size_t index, std::size_t limit,
                                     TextBatch& batch) {
    const PagedStrings& strings = collection.columns().strings;
    while (index < strings.size() && batch.size() < limit && batch.add(strings[index])) ++index;
    return batch.finish();
  });
  exports.posted("vecPush", [](PagedStrings& strings, Cell text) { strings.push_cell(text); });
  exports.function("vecPushNull", [](PagedStrings& strings) { strings.push_null(); });
  exports.posted("vecSet",
                 [](PagedStrings& strings, std::size_t index, Cell text) { strings.set(index, text); });
  exports.function("vecSetNull",
                   [](PagedStrings& strings, std::size_t index) { strings.set(index, Cell::null()); });
  exports.function("vecTruncate", [](PagedStrings& strings, std::size_t size) { strings.truncate(size); });

  export_rework(exports, "vecDedupe",
                [](PagedStrings& strings, detail::Workers workers) { dedupe(strings, workers); });
  export_rework(exports, "vecSort", [](PagedStrings& strings, detail::Workers workers) {
    sort(strings, Repeats::keep, workers);
  });
  export_bulk(exports, "vecOfKeys", [](const AnyCollection& collection, detail::Workers workers) {
    return new_handle(collection.keys(workers));
  });
  exports.function("vecSlice", [](const PagedStrings& strings, std::size_t start, std::size_t end) {
    return new_handle(slice(strings, start, end, detail::threads_for(end - start)));
  });
  exports.function("vecTake", [](const PagedStrings& strings, std::span<const std::uint32_t> indices) {
    return new_handle(take(strings, indices, detail::threads_for(indices.size())));
  });

  exports.function("entryCount", [](const AnyCollection& collection) { return collection.size(); });
  export_bulk(exports, "totalSize", [](const AnyCollection& collection, detail::Workers workers) {
    std::uint64_t size = 0;
    collection.for_each_run([&](std::span<const Cell> run, std::size_t) {
      workers.stop.throw_if_asked();
      size += total_size(run);
    });
    const auto* file = collection.as<FrozenFile>();
    return size +
           (file != nullptr ? file->reader().header().values_size : total_size(collection.columns().values));
  });
  // In the order that lib/store/stats.ts reads.
  exports.function("stats", [](const AnyCollection& collection, std::span<double> out) {
    const Columns columns = collection.columns();
    const auto* table = collection.as<StringTable>();
    const auto [spilled, spilled_bytes] = columns.strings.spill();
    const std::size_t key_bytes = columns.strings.memory_usage();
    const std::size_t value_bytes = columns.numbers.memory_usage() + columns.values.memory_usage();
    const std::array figures{columns.strings.size() - columns.strings.nulls() - spilled,
                             spilled,
                             key_bytes - spilled_bytes,
                             spilled_bytes,
                             table == nullptr ? 0 : table->memory_usage() - key_bytes - value_bytes,
                             value_bytes};
    std::copy_n(figures.begin(), std::min(figures.size(), out.size()), out.begin());
  });
  exports.function("vecJoin", [](Environment& environment, const PagedStrings& strings, Text separator) {
    const Buffer<char> text = join(strings, separator);
    return environment.heap.create_string({text.data(), text.size()});
  });
}

}  // namespace strcell::binding

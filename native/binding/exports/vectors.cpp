// Making and editing vectors.
#include <memory>
#include <optional>
#include <strcell/vec/join.hpp>
#include <strcell/vec/pointer_table.hpp>
#include <strcell/vec/string_vec.hpp>

#include "../machinery/async_job.hpp"
#include "../machinery/entries.hpp"
#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"

namespace strcell::binding {
namespace {

/// Sorts a snapshot, and then gives the vector the new order if it still has the same storage.
class SortJob final : public AsyncJob {
 public:
  SortJob(Environment& owner, napi_value handle)
      : AsyncJob(owner), snapshot_(owner.handles.storage<StringVec>(handle)) {
    check(napi_create_reference(owner.env, handle, 1, &handle_));
  }
  ~SortJob() override { napi_delete_reference(environment.env, handle_); }

 private:
  // NOLINTBEGIN(bugprone-unchecked-optional-access): only the end of `finish` empties `snapshot_`.
  void run() override { sorted_ = snapshot_->read().value.sorted(); }

  napi_value finish() override {
    napi_value handle = nullptr;
    check(napi_get_reference_value(environment.env, handle_, &handle));
    Storage<StringVec>& storage = environment.handles.storage<StringVec>(handle);
    if (&storage.read() != &snapshot_->read())
      throw Failure{"ERR_READ_ONLY", "the vector changed during its sort"};
    snapshot_.reset();
    Metered<StringVec>& vec = storage.write();
    vec.value.reorder(std::move(sorted_));
    environment.handles.meter(vec);
    return nullptr;
  }
  // NOLINTEND(bugprone-unchecked-optional-access)

  std::optional<Storage<StringVec>> snapshot_;
  napi_ref handle_ = nullptr;
  Buffer<Cell> sorted_;
};

}  // namespace

void export_vectors(Exports& exports) {
  exports.function("vecCreate", [] { return new_handle(StringVec()); });
  exports.function("vecLength", [](const StringVec& strings) { return strings.size(); });
  exports.function("vecAt", [](const StringVec& strings, std::size_t index) {
    return index < strings.size() ? std::optional(strings[index]) : std::nullopt;
  });
  exports.function("vecPush", [](StringVec& strings, Cell text) { strings.push_cell(text); });
  exports.function("vecPushNull", [](StringVec& strings) { strings.push_null(); });
  exports.function("vecSet",
                   [](StringVec& strings, std::size_t index, Cell text) { strings.set(index, text); });
  exports.function("vecSetNull",
                   [](StringVec& strings, std::size_t index) { strings.set(index, Cell::null()); });
  exports.function("vecTruncate", [](StringVec& strings, std::size_t size) { strings.truncate(size); });
  exports.function("vecDedupe", [](StringVec& strings) { strings.dedupe(); });
  exports.function("vecSort", [](StringVec& strings) { strings.sort(); });
  exports.function("vecSortAsync", [](Environment& environment, napi_value handle) {
    return AsyncJob::start(std::make_unique<SortJob>(environment, handle));
  });

  exports.function("vecSlice", [](const StringVec& strings, std::size_t start, std::size_t end) {
    return new_handle(StringVec::of(part_of(strings.cells(), start, end)));
  });
  exports.function("vecTake", [](const StringVec& strings, std::span<const std::uint32_t> indices) {
    return new_handle(strings.take(indices));
  });
  exports.function("vecOfKeys", [](const AnyCollection& collection) {
    StringVec keys;
    keys.reserve_more(collection.size());
    collection.for_each_run([&](std::span<const Cell> run, std::size_t) {
      for (const Cell& key : run) {
        if (!key.is_null()) keys.push_cell(key);
      }
    });
    return new_handle(std::move(keys));
  });

  exports.function("entryCount", [](const AnyCollection& collection) { return collection.size(); });
  exports.function("totalSize", [](const AnyCollection& collection) {
    std::uint64_t size = 0;
    collection.for_each_run([&](std::span<const Cell> run, std::size_t) { size += total_size(run); });
    const auto* file = collection.as<FrozenFile>();
    return size +
           (file != nullptr ? file->reader().header().values_size : total_size(collection.columns().values));
  });
  exports.function("vecJoin", [](Environment& environment, const StringVec& strings, Text separator) {
    const Buffer<char> text = join(strings.cells(), separator);
    return environment.heap.create_string({text.data(), text.size()});
  });

  exports.function("cellFromEntry", [](CellSlot& slot, const StringVec& strings, std::size_t index) {
    return slot.fill(EngineBytes(strings.at(index).view()));
  });
  exports.function("vecPointerTableSize",
                   [](const StringVec& strings) { return pointer_table_size(strings); });
  exports.function("vecWritePointerTable", [](const StringVec& strings, std::span<char> table) {
    return write_pointer_table(strings, table);
  });
}

}  // namespace strcell::binding

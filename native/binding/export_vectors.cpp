#include <strcell/pointer_table.hpp>
#include <strcell/string_vec.hpp>

#include "exports.hpp"
#include "pooled_cell.hpp"

namespace strcell::binding {

void export_vectors(Exports& exports) {
  exports.function("vecCreate", [] { return new_handle(StringVec()); });
  exports.function("vecLength", [](const StringVec& strings) { return strings.size(); });
  exports.function("vecAt", [](const StringVec& strings, std::size_t index) {
    return index < strings.size() ? std::optional(strings[index]) : std::nullopt;
  });
  exports.function("vecPush", [](StringVec& strings, Text text) { strings.push(text); });
  exports.function("vecSet", [](StringVec& strings, std::size_t index, Text text) {
    strings.set(index, Cell::borrowed(text.view()));
  });
  exports.function("vecSort", [](StringVec& strings) { strings.sort(); });
  exports.function("vecDedupe", [](StringVec& strings) { strings.dedupe(); });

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

// Making, copying and viewing single values, whatever they hold.
#include <cstdint>
#include <strcell/cell/bytes.hpp>
#include <strcell/cell/hash.hpp>

#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"
#include "../machinery/reply.hpp"

namespace strcell::binding {

void export_cells(Exports& exports) {
  exports.constant("cellWidth", Cell::width);
  exports.constant("shortTag", Cell::short_tag);
  exports.constant("heapTag", Cell::heap_tag);
  exports.constant("lengthOffset", Cell::length_offset);
  exports.constant("maxSize", Cell::max_size);
  exports.constant("maxReply", max_reply);

  // Bytes pass as text here too: a Uint8Array is taken as it is.
  exports.function("cellFrom",
                   [](CellSlot& slot, Text content) { return slot.fill(EngineBytes(content.view())); });

  exports.function("cellAppend", [](PooledCell& cell, Text content) {
    cell.bytes().append(content.view());
    return cell.commit();
  });
  exports.function("cellKeep", [](PooledCell& cell, std::size_t start, std::size_t end) {
    cell.bytes().keep(start, end);
    return cell.commit();
  });
  exports.function("cellTryInline", [](PooledCell& cell) {
    cell.bytes().try_inline();
    return cell.commit();
  });
  exports.function("cellReserve", [](PooledCell& cell, std::uint64_t additional) {
    cell.bytes().reserve_more(additional);
    return cell.commit();
  });
  exports.function("cellShrinkTo", [](PooledCell& cell, std::size_t capacity) {
    cell.bytes().shrink_to(capacity);
    return cell.commit();
  });
  exports.function("cellMoveToHeap", [](PooledCell& cell) {
    cell.bytes().move_to_heap();
    return cell.commit();
  });

  exports.function("cellCapacity", [](PooledCell& cell) { return cell.bytes().capacity(); });
  exports.posted("textToString", [](std::string_view text) { return Text::unchecked(text); });

  exports.function("compare", [](Text a, Text b) { return std::clamp(a.view().compare(b.view()), -1, 1); });
  exports.function("equals", [](Text a, Sought b) { return b && a.view() == b->view(); });
  exports.function("hash", [](std::string_view bytes) {
    static const Hasher hasher = Hasher::for_process().derived(1);
    return static_cast<std::uint32_t>(hasher(bytes));
  });
  exports.function("encodeInto", [](Text text, std::span<char> out, std::size_t at) {
    if (at > out.size() || text.size() > out.size() - at)
      throw Error(ErrorCode::capacity, "the text does not fit");
    detail::move_bytes(out.data() + at, text.view().data(), text.size());
    return text.size();
  });
  exports.function("decode", [](std::string_view bytes) { return Text(bytes); });

  exports.function("decodeLossy", [](Environment& environment, std::string_view bytes) {
    return environment.heap.create_string(String::from_utf8_lossy(bytes).view());
  });
}

}  // namespace strcell::binding

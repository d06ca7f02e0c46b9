// Making and editing single values that hold UTF-8.
#include <cstdint>
#include <strcell/text/edits.hpp>
#include <strcell/text/overwrite.hpp>

#include "../machinery/exports.hpp"
#include "../machinery/pooled_cell.hpp"

namespace strcell::binding {

void export_edits(Exports& exports) {
  exports.function("textFromUtf8", [](CellSlot& slot, std::string_view bytes, bool lossy) {
    return slot.fill(lossy ? EngineString::from_utf8_lossy(bytes) : EngineString(bytes));
  });
  exports.function("textFromUtf16", [](CellSlot& slot, std::string_view bytes, bool big_endian, bool lossy) {
    const Buffer<char16_t> units =
        utf16::units_from_bytes(bytes, big_endian ? std::endian::big : std::endian::little);
    return slot.fill(EngineString::from_utf16({units.data(), units.size()}, lossy));
  });
  exports.function("textSlice", [](CellSlot& slot, Text text, std::size_t start, std::size_t end) {
    return slot.fill(EngineString(text.slice(start, end)));
  });

  exports.function("textReplace", [](PooledCell& cell, std::size_t start, std::size_t end, Text text) {
    cell.string().replace_between(start, end, text);
    return cell.commit();
  });
  exports.function("textTrim", [](PooledCell& cell, bool at_start, bool at_end) {
    trim(cell.string(), at_start, at_end);
    return cell.commit();
  });
  exports.function("textSurround", [](PooledCell& cell, Text before, Text after, std::uint64_t count) {
    surround(cell.string(), before, after, count);
    return cell.commit();
  });
  exports.function("textInsertRepeated",
                   [](PooledCell& cell, std::size_t at, Text unit, std::uint64_t count) {
                     insert_repeated(cell.string(), at, unit, count);
                     return cell.commit();
                   });
  exports.function("textReplaceAll", [](PooledCell& cell, Sought pattern, Text replacement) {
    if (pattern) replace_all(cell.string(), *pattern, replacement);
    return cell.commit();
  });
  exports.function("textExpandTabs", [](PooledCell& cell, std::uint64_t width) {
    expand_tabs(cell.string(), width);
    return cell.commit();
  });
  exports.function("textRetain", [](PooledCell& cell, std::span<const std::uint8_t> keep) {
    retain(cell.string(), keep);
    return cell.commit();
  });
  exports.function("textAsciiCase", [](PooledCell& cell, bool upper) {
    upper ? make_ascii_upper_case(cell.string()) : make_ascii_lower_case(cell.string());
    return cell.commit();
  });
  exports.function("textOverwrite", [](PooledCell& cell, std::size_t at, Text text) {
    overwrite(cell.string(), at, text);
    return cell.commit();
  });
  exports.function("overwrite",
                   [](std::span<char> target, std::size_t at, Text text) { overwrite(target, at, text); });
}

}  // namespace strcell::binding

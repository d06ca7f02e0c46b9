#include <cstdint>
#include <strcell/formats/line_reader.hpp>
#include <strcell/vec/join.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/bulk.hpp"

namespace strcell::binding {

void export_lines(Exports& exports) {
  exports.function("lineReaderCreate", [](bool lossy, bool skip_empty, std::uint64_t offset) {
    return new_handle(LineReader({lossy, skip_empty}, offset));
  });
  // The reader checks the bytes of a Uint8Array itself.
  exports.function("lineReaderFeed", [](LineReader& reader, Text chunk) {
    reader.feed(chunk.view());
    return reader.size();
  });
  exports.function("lineReaderLine", [](const LineReader& reader) { return reader.line_number(); });
  exports.function("lineReaderFinish", [](LineReader& reader) { return new_handle(reader.finish()); });

  export_bulk(exports, "vecFindNonLine", [](const AnyCollection& vec, detail::Workers /*workers*/) {
    return Index{find_non_line(vec.only<PagedStrings>())};
  });
  exports.function("vecStartsWithMark", [](const PagedStrings& strings) {
    return strings.size() != 0 && strings[0].view().starts_with("\xEF\xBB\xBF");
  });
  exports.function("lineWriterCreate", [] { return new_handle(LineWriter()); });
  exports.function("lineWriterWrite", [](LineWriter& writer, const PagedStrings& strings,
                                         std::span<char> out) { return writer.write(strings, out); });
  exports.function("lineWriterLines", [](const LineWriter& writer) { return writer.lines_written(); });
}

}  // namespace strcell::binding

#include <cstdint>
#include <strcell/line_reader.hpp>

#include "exports.hpp"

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
}

}  // namespace strcell::binding

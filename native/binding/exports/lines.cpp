#include <cstdint>
#include <optional>
#include <strcell/formats/line_reader.hpp>
#include <strcell/vec/join.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/bulk.hpp"

namespace strcell::binding {

namespace {

/// -1 in JS for none.
std::optional<char> delimiter_of(double code) noexcept {
  return code >= 0 && code < 0x80 ? std::optional(static_cast<char>(code)) : std::nullopt;
}

void export_reading(Exports& exports) {
  using Numbers = std::span<std::uint32_t>;
  exports.function("lowerCaseCreate", [](Numbers changed, Numbers lowered, Numbers cased, Numbers ignorable) {
    return new_handle(LowerCase(changed, lowered, cased, ignorable));
  });
  exports.function(
      "lineReaderCreate",
      [](std::uint8_t into, std::uint64_t offset, bool lossy, bool keeps_faults, bool refuses_misreads,
         double delimiter, std::uint64_t skip_lines, Text comment, std::size_t field_from_1, Text separator,
         bool trim, bool lowers, const LowerCase& lower_case, bool skip_empty) {
        const auto field = field_from_1 == 0 ? std::nullopt : std::optional(field_from_1 - 1);
        return new_handle(LineReader({.lossy = lossy,
                                      .skip_empty = skip_empty,
                                      .delimiter = delimiter_of(delimiter),
                                      .skip_lines = skip_lines,
                                      .cleaning = {String(comment), field, String(separator), trim},
                                      .lower_case = lowers ? std::optional(lower_case) : std::nullopt,
                                      .keeps_faults = keeps_faults,
                                      .refuses_misreads = refuses_misreads,
                                      .into = LineSink::Kind{into}},
                                     offset));
      });
  // The reader checks the bytes of a Uint8Array itself.
  exports.function("lineReaderFeed", [](LineReader& reader, Text chunk) {
    reader.feed(chunk.view());
    return reader.size();
  });
  exports.function("lineReaderLine", [](const LineReader& reader) { return reader.line_number(); });
  exports.function("lineReaderFault", [](Environment& environment, LineReader& reader) {
    const std::optional<Error> fault = reader.take_fault();
    return fault ? js_error(environment.env, *fault) : nullptr;
  });
  exports.function("lineReaderFinish", [](LineReader& reader) { return reader.finish().taken(); });
  exports.function("lineReaderVec",
                   [](LineReader& reader) { return new_handle(reader.finish().release_vector()); });
  exports.function("lineReaderTable",
                   [](LineReader& reader) { return new_handle(reader.finish().release_table()); });
}

}  // namespace

void export_lines(Exports& exports) {
  export_reading(exports);
  exports.function("vecFindNonLine", [](Environment& environment, napi_value vec, double delimiter,
                                        const StopSwitch& stop) {
    return on_snapshot(environment, vec, stop,
                       [delimiter](const AnyCollection& strings, detail::Workers /*workers*/) {
                         return Index{find_non_line(strings.only<PagedStrings>(), delimiter_of(delimiter))};
                       });
  });
  exports.function("vecStartsWithMark", [](const PagedStrings& strings) {
    return strings.size() != 0 && strings[0].view().starts_with("\xEF\xBB\xBF");
  });
  exports.function("lineWriterCreate", [](double delimiter) {
    return new_handle(LineWriter(delimiter_of(delimiter).value_or('\n')));
  });
  exports.function("lineWriterWrite", [](LineWriter& writer, const PagedStrings& strings,
                                         std::span<char> out) { return writer.write(strings, out); });
  exports.function("lineWriterLines", [](const LineWriter& writer) { return writer.lines_written(); });
}

}  // namespace strcell::binding

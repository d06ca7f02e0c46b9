#include <cstdint>
#include <optional>
#include <strcell/formats/line_reader.hpp>
#include <strcell/vec/join.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/reading.hpp"
#include "../system/read_at.hpp"

namespace strcell::binding {

namespace {

/// -1 in JS for none.
std::optional<char> delimiter_of(double code) noexcept {
  return code >= 0 && code < 0x80 ? std::optional(static_cast<char>(code)) : std::nullopt;
}

detail::Workers workers_for_text(std::uint64_t bytes, detail::Stop stop) {
  return {detail::threads_for(bytes / 2), stop};
}

/// Goes on towards the end of the file, until JS is due to hear of the progress or the faults.
void read_part_of_file(LineReader& reader, int descriptor, std::uint64_t size, detail::Stop stop) {
  const auto fill = [descriptor](std::uint64_t offset, std::span<char> to) {
    return read_at(descriptor, offset, to);
  };
  detail::Workers workers = workers_for_text(size, stop);
  detail::Team team(workers);
  reader.expect_end(size);
  for (int batch = 0; batch < 32 && reader.offset() < size && reader.waiting_faults() < 4096; ++batch) {
    if (reader.read_batch(size - reader.offset(), fill, workers) == 0 || reader.has_reached_all()) return;
  }
}

void export_reading(Exports& exports) {
  using Numbers = std::span<std::uint32_t>;
  exports.function("lowerCaseCreate", [](Numbers changed, Numbers lowered, Numbers cased, Numbers ignorable) {
    return new_handle(LowerCase(changed, lowered, cased, ignorable));
  });
  exports.function(
      "lineReaderCreate", [](std::uint8_t into, bool dedupe, bool sort, std::uint64_t offset, bool lossy,
                             bool keeps_faults, bool refuses_misreads, double delimiter,
                             std::uint64_t skip_lines, Text comment, std::size_t field_from_1, Text separator,
                             bool trim, bool lowers, const LowerCase& lower_case, bool skip_empty) {
        const auto field = field_from_1 == 0 ? std::nullopt : std::optional(field_from_1 - 1);
        return new_handle(Reading(LineReader({.lossy = lossy,
                                              .skip_empty = skip_empty,
                                              .delimiter = delimiter_of(delimiter),
                                              .skip_lines = skip_lines,
                                              .cleaning = {String(comment), field, String(separator), trim},
                                              .lower_case = lowers ? std::optional(lower_case) : std::nullopt,
                                              .keeps_faults = keeps_faults,
                                              .refuses_misreads = refuses_misreads,
                                              .into = {LineSink::Kind{into}, dedupe, sort}},
                                             offset)));
      });
  // The reader checks the bytes of a Uint8Array itself.
  exports.function("lineReaderStage", [](const Reading& reading, Text chunk) {
    reading.staged().append(chunk.view());
    return chunk.size();
  });
  exports.function("lineReaderWatch", [](const Reading& reading, std::span<double> given) {
    Buffer<std::uint64_t> offsets;
    for (const double offset : given)
      offsets.push_back(offset > 0 && offset < 0x1p63 ? static_cast<std::uint64_t>(offset) : 0);
    reading.reader().watch(std::move(offsets));
  });
  exports.function(
      "lineReaderRead", [](Environment& environment, const Reading& reading, bool is_last, napi_value stop) {
        return reading.run(environment, stop,
                           [is_last](LineReader& reader, std::string_view staged, detail::Stop asked) {
                             reader.feed(staged, workers_for_text(staged.size(), asked));
                             if (is_last) reader.end_input({1, asked});
                             return reader.offset();
                           });
      });
  exports.function("lineReaderReadFile", [](Environment& environment, const Reading& reading,
                                            std::uint32_t descriptor, std::uint64_t size, napi_value stop) {
    return reading.run(environment, stop,
                       [descriptor, size](LineReader& reader, std::string_view, detail::Stop asked) {
                         read_part_of_file(reader, static_cast<int>(descriptor), size, asked);
                         return reader.offset();
                       });
  });
  // Writes the entries and the line at each offset that has been reached, and then the same for now.
  exports.function("lineReaderReached", [](const Reading& reading, std::span<double> out) {
    const LineReader& reader = reading.reader();
    const std::size_t count = reader.reached().size();
    if (out.size() / 2 <= count) throw Failure{nullptr, "there is no room for the progress"};
    for (std::size_t i = 0; i <= count; ++i) {
      const LineReader::Progress progress = i < count ? reader.reached()[i] : reader.progress();
      out[2 * i] = static_cast<double>(progress.entries);
      out[2 * i + 1] = static_cast<double>(progress.line);
    }
    return count;
  });
  exports.function("lineReaderFault",
                   [](Environment& environment, const Reading& reading, std::uint64_t before_line) {
                     const std::optional<Error> fault = reading.reader().take_fault(before_line);
                     return fault ? js_error(environment.env, *fault) : nullptr;
                   });
  exports.function("lineReaderSeemsUtf8",
                   [](const Reading& reading) { return reading.reader().seems_utf8(); });
  exports.function("lineReaderVec", [](Environment& environment, const Reading& reading, napi_value stop) {
    return reading.run(environment, stop, [](LineReader& reader, std::string_view, detail::Stop asked) {
      LineSink sink = reader.release_sink();
      const detail::Workers workers(detail::threads_for(sink.size()), asked);
      return new_handle(std::move(sink).release_vector(workers));
    });
  });
  exports.function("lineReaderTable", [](Environment& environment, const Reading& reading, napi_value stop) {
    return reading.run(environment, stop, [](LineReader& reader, std::string_view, detail::Stop asked) {
      LineSink sink = reader.release_sink();
      const detail::Workers workers(detail::threads_for(sink.size()), asked);
      return new_handle(std::move(sink).release_table(workers));
    });
  });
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

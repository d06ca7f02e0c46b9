#include <cstdint>
#include <memory>
#include <optional>
#include <strcell/lines/table_sink.hpp>
#include <strcell/lines/vector_sink.hpp>
#include <strcell/lines/writer.hpp>
#include <strcell/vec/vec_search.hpp>

#include "../machinery/bulk.hpp"
#include "../machinery/reading.hpp"
#include "../system/read_at.hpp"
#include "line_options.hpp"

namespace strcell::binding {

namespace {

template <class Enum>
Enum choice_of(std::uint8_t number, Enum last) {
  if (Enum{number} > last) throw Error(ErrorCode::out_of_range, "there is no such choice");
  return Enum{number};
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

/// What JS makes the error of an invalid line from, so that it pays for no stack trace.
napi_value facts_of(Napi::Env env, const Error& fault) {
  const auto number = [&](std::uint64_t value) { return Napi::Number::New(env, static_cast<double>(value)); };
  Napi::Array facts = Napi::Array::New(env, 5);
  facts[0U] = fault.code() == ErrorCode::invalid_utf8    ? "ERR_INVALID_UTF8"
              : fault.code() == ErrorCode::invalid_utf16 ? "ERR_INVALID_UTF16"
                                                         : "ERR_INVALID_LINE";
  facts[1U] = fault.what();
  facts[2U] = number(fault.line().value_or(0));
  if (const std::optional<std::uint64_t> offset = fault.offset()) facts[3U] = number(*offset);
  if (fault.option() != nullptr) facts[4U] = fault.option();
  return facts;
}

/// A vector or a frozen file on its way out as lines.
class LineOutput {
 public:
  LineOutput(const AnyCollection& source, char delimiter) : writer_(delimiter) {
    if (const auto* file = source.as<FrozenFile>()) {
      cursor_.emplace(file_.emplace(*file).reader());
    } else {
      strings_ = source.only<PagedStrings>();
    }
  }
  LineOutput(const LineOutput&) = default;
  LineOutput(LineOutput&&) noexcept = default;
  LineOutput& operator=(const LineOutput&) = delete;
  ~LineOutput() = default;

  std::size_t write(std::span<char> out) {
    if (!file_)
      return writer_.write(
          strings_.size(), [&](std::size_t index) { return strings_[index].view(); }, out);
    return file_->ask([&](const frozen::Reader& reader) {
      return writer_.write(
          reader.size(), [&](std::size_t rank) { return cursor_->key_at(rank); }, out);
    });
  }

  std::uint64_t lines_written() const noexcept { return writer_.lines_written(); }
  std::size_t memory_usage() const noexcept { return strings_.memory_usage(); }

 private:
  LineWriter writer_;
  PagedStrings strings_;
  std::optional<FrozenFile> file_;
  std::optional<frozen::Cursor> cursor_;
};

void export_sinks(Exports& exports) {
  exports.function("readingIntoVec", [](bool dedupe, bool sort) {
    return new_handle(Reading(std::make_unique<VectorSink>(dedupe, sort)));
  });
  exports.function("readingIntoColumns", [](std::uint16_t others) {
    return new_handle(Reading(std::make_unique<ColumnsSink>(others)));
  });
  exports.function("readingIntoTable", [](std::uint8_t type, std::uint8_t fold) {
    return new_handle(Reading(std::make_unique<TableSink>(choice_of(type, ValueType::bytes),
                                                          choice_of(fold, TableSink::Fold::last))));
  });
  exports.function("readingVec", [](Environment& environment, const Reading& reading, napi_value stop) {
    return reading.finish<VectorSink>(environment, stop, [](VectorSink& sink, detail::Workers workers) {
      return new_handle(sink.release(workers));
    });
  });
  exports.function("readingColumn", [](Environment& environment, const Reading& reading, std::size_t column,
                                       napi_value stop) {
    return reading.finish<ColumnsSink>(environment, stop, [column](ColumnsSink& sink, detail::Workers) {
      return new_handle(sink.release(column));
    });
  });
  exports.function("readingTable", [](Environment& environment, const Reading& reading, napi_value stop) {
    return reading.finish<TableSink>(environment, stop, [](TableSink& sink, detail::Workers workers) {
      return new_handle(sink.release(workers));
    });
  });
}

void export_reading(Exports& exports) {
  using Numbers = std::span<std::uint32_t>;
  exports.function("lowerCaseCreate", [](Numbers changed, Numbers lowered, Numbers cased, Numbers ignorable) {
    return new_handle(LowerCase(changed, lowered, cased, ignorable));
  });
  exports.function("lineReaderStart", [](Environment& environment, napi_value handle, napi_value given,
                                         std::uint8_t mark_size, bool has_sequel) {
    // A getter of the options could dispose the handle, so that is looked up after them.
    const LineOptions options = line_options_of(Fields(environment, given));
    const Reading& reading = environment.handles.storage<Reading>(handle).read();
    reading.parts().start(options, mark_size);
    if (has_sequel) reading.reader().expect_sequel();
  });
  exports.function("lineReaderStage",
                   [](const Reading& reading, std::string_view chunk) { reading.staged().append(chunk); });
  exports.function("lineReaderWatch", [](const Reading& reading, std::span<double> given) {
    Buffer<std::uint64_t> offsets;
    for (const double offset : given)
      offsets.push_back(offset > 0 && offset < 0x1p63 ? static_cast<std::uint64_t>(offset) : 0);
    reading.reader().watch(std::move(offsets));
  });
  exports.function(
      "lineReaderRead", [](Environment& environment, const Reading& reading, bool is_last, napi_value stop) {
        return reading.run(environment, stop, [is_last](Reading::Parts& parts, detail::Stop asked) {
          LineReader& reader = parts.reader();
          reader.feed(parts.taken(), workers_for_text(parts.taken().size(), asked));
          if (is_last) reader.end_input({1, asked});
          return reader.offset();
        });
      });
  exports.function("lineReaderReadFile", [](Environment& environment, const Reading& reading,
                                            std::uint32_t descriptor, std::uint64_t size, napi_value stop) {
    return reading.run(environment, stop, [descriptor, size](Reading::Parts& parts, detail::Stop asked) {
      read_part_of_file(parts.reader(), static_cast<int>(descriptor), size, asked);
      return parts.reader().offset();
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
                     return fault ? facts_of(environment.env, *fault) : nullptr;
                   });
  exports.function("lineReaderHasKey", [](const Reading& reading) { return reading.reader().has_key(); });
}

void export_writing(Exports& exports) {
  exports.function("findNonLine", [](Environment& environment, napi_value source, double delimiter,
                                     const StopSwitch& stop) {
    return on_snapshot(
        environment, source, stop, [delimiter](const AnyCollection& strings, detail::Workers workers) {
          Index first{not_found};
          strings.for_each_run([&](std::span<const Cell> run, std::size_t start) {
            workers.stop.throw_if_asked();
            const std::size_t found =
                first.value == not_found ? find_non_line(run, delimiter_of(delimiter)) : not_found;
            if (found != not_found) first.value = start + found;
          });
          return first;
        });
  });
  exports.function("lineWriterCreate", [](const AnyCollection& source, double delimiter) {
    return new_handle(LineOutput(source, delimiter_of(delimiter).value_or('\n')));
  });
  exports.function("lineWriterWrite",
                   [](LineOutput& output, std::span<char> out) { return output.write(out); });
  exports.function("lineWriterLines", [](const LineOutput& output) { return output.lines_written(); });
}

}  // namespace

void export_lines(Exports& exports) {
  export_sinks(exports);
  export_reading(exports);
  export_writing(exports);
}

}  // namespace strcell::binding

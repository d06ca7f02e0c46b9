#include <cstdint>
#include <optional>
#include <strcell/formats/snapshot_reader.hpp>
#include <strcell/formats/snapshot_writer.hpp>

#include "../machinery/async_job.hpp"
#include "../machinery/entries.hpp"
#include "../machinery/exports.hpp"

namespace strcell::binding {

void export_snapshots(Exports& exports) {
  using snapshot::Reader;
  using snapshot::Writer;

  exports.function(
      "snapshotWriterCreate", [](const AnyCollection& collection, std::uint8_t kind, bool byte_keys) {
        return new_handle(
            Writer(snapshot::Kind{kind}, collection.size(), byte_keys ? KeyType::bytes : KeyType::text));
      });
  exports.function("snapshotSize", [](const Writer& writer, const AnyCollection& collection) {
    return writer.total_size(collection.columns());
  });
  exports.function("snapshotWrite", [](Writer& writer, const AnyCollection& collection, std::span<char> out) {
    return writer.write(collection.columns(), out);
  });

  exports.function("snapshotReaderCreate", [](std::uint64_t size) { return new_handle(Reader(size)); });
  // Gives the kind, or 0 until it is known.
  exports.function("snapshotFeed", [](Reader& reader, std::string_view chunk) {
    reader.feed(chunk);
    return static_cast<std::uint8_t>(reader.kind().value_or(snapshot::Kind{}));
  });
  exports.function("snapshotHasByteKeys",
                   [](const Reader& reader) { return reader.key_type() == KeyType::bytes; });
  exports.function("snapshotFinishVec", [](Reader& reader) { return new_handle(reader.finish_vec()); });
  exports.function("snapshotFinishTable", [](Reader& reader) {
    return new_handle(reader.finish_table(detail::threads_for(reader.size())));
  });
  exports.function("snapshotFinishTableAsync", [](Environment& environment, Reader& reader,
                                                  const StopSwitch& stop_switch) {
    return in_background(environment, stop_switch,
                         [own = std::exchange(reader, Reader())](detail::Stop stop) mutable {
                           return new_handle(own.finish_table({detail::threads_for(own.size()), stop}));
                         });
  });
}

}  // namespace strcell::binding

// Making frozen files. The work is a `Reading`, whether or not it has lines for a source.
#include <algorithm>
#include <cstdint>
#include <memory>
#include <strcell/freezing/frozen_sink.hpp>
#include <string>
#include <system_error>

#include "../machinery/bulk.hpp"
#include "../machinery/reading.hpp"
#include "../system/scratch_file.hpp"

namespace strcell::binding {
namespace {

using frozen::Assembler;

/// Gives the failures that a caller can act on the codes that Node gives them.
template <class Work>
auto as_node_would(const Work& work) {
  struct Known {
    std::errc condition;
    Failure failure;
  };
  static constexpr Known known[] = {
      {std::errc::no_space_on_device,
       {"ENOSPC",
        "ENOSPC: no space is left for a temporary file; name another folder with tempDir, or raise "
        "maxMemory",
        "tempDir"}},
      {std::errc::file_too_large,
       {"EFBIG", "EFBIG: a temporary file is too large; name another folder with tempDir, or raise maxMemory",
        "tempDir"}},
      {std::errc::permission_denied,
       {"EACCES",
        "EACCES: a temporary file may not be made; name another folder with tempDir, or raise maxMemory",
        "tempDir"}},
      {std::errc::read_only_file_system,
       {"EROFS",
        "EROFS: the folder for temporary files is read-only; name another with tempDir, or raise maxMemory",
        "tempDir"}},
      {std::errc::no_such_file_or_directory,
       {"ENOENT",
        "ENOENT: the folder for temporary files does not exist; name another with tempDir, or raise "
        "maxMemory",
        "tempDir"}},
  };
  try {
    return work();
  } catch (const std::system_error& error) {
    for (const Known& each : known) {
      if (error.code() == each.condition) throw Failure{each.failure};
    }
    throw std::runtime_error(error.code().message() + ", for a temporary file in tempDir");
  }
}

class SpillFile final : public frozen::Scratch {
 public:
  explicit SpillFile(std::string_view folder) : file_(folder) {}

  void write(std::uint64_t offset, std::string_view bytes) override {
    as_node_would([&] { file_.write(offset, bytes); });
  }
  void read(std::uint64_t offset, std::span<char> to) const override {
    as_node_would([&] { file_.read(offset, to); });
  }

 private:
  ScratchFile file_;
};

class Freezing final : public frozen::FrozenSink {
 public:
  using FrozenSink::FrozenSink;

  /// Closing a large file takes long, so one that has spilled counts as large, and another thread frees it.
  std::size_t memory_usage() const noexcept override {
    return FrozenSink::memory_usage() + (assembler().has_spilled() ? std::size_t{16} << 20 : 0);
  }

  /// A part of the finished file, on its way to JS.
  Buffer<char> fetched;
};

}  // namespace

void export_freezing(Exports& exports) {
  exports.function("readingIntoFrozen", [](bool byte_keys, std::uint8_t value_type, bool is_ranked,
                                           std::size_t max_memory, Text folder) {
    const frozen::Header header{byte_keys ? KeyType::bytes : KeyType::text, ValueType{value_type}, is_ranked};
    const auto open = [path = std::string(folder.view())] {
      return as_node_would(
          [&] { return std::unique_ptr<frozen::Scratch>(std::make_unique<SpillFile>(path)); });
    };
    return new_handle(Reading(std::make_unique<Freezing>(header, max_memory, open)));
  });
  exports.function("freezingRoom", [](const Reading& reading) {
    return reading.parts().sink<Freezing>().assembler().room();
  });
  exports.function("freezingAdd", [](Environment& environment, const Reading& reading, napi_value source,
                                     bool removes, napi_value stop) {
    return reading.run(environment, stop,
                       [snapshot = environment.handles.find(source).clone(), role = Assembler::Role{removes}](
                           Reading::Parts& parts, detail::Stop asked) {
                         Assembler& assembler = parts.sink<Freezing>().assembler();
                         const AnyCollection collection(*snapshot);
                         const auto* file = collection.as<FrozenFile>();
                         file != nullptr ? assembler.add(file->share(), role)
                                         : assembler.add(collection.columns(), role,
                                                         {detail::threads_for(collection.size()), asked});
                         return assembler.size();
                       });
  });
  // Gives the number of keys.
  exports.function("freezingFinish", [](Environment& environment, const Reading& reading, napi_value stop) {
    return reading.finish<Freezing>(environment, stop, [](Freezing& sink, detail::Workers workers) {
      sink.finish(workers);
      return sink.assembler().size();
    });
  });
  exports.function("freezingFileSize", [](const Reading& reading) {
    return reading.parts().sink<Freezing>().assembler().file().size();
  });
  exports.function("freezingFetch", [](Environment& environment, const Reading& reading, std::uint64_t offset,
                                       std::size_t size, napi_value stop) {
    return reading.run(environment, stop, [offset, size](Reading::Parts& parts, detail::Stop) {
      auto& sink = parts.sink<Freezing>();
      const frozen::Tape& file = sink.assembler().file();
      sink.fetched.reset(static_cast<std::size_t>(
          std::min<std::uint64_t>(size, file.size() - std::min(offset, file.size()))));
      file.read(offset, {sink.fetched.data(), sink.fetched.size()});
      return sink.fetched.size();
    });
  });
  exports.function("freezingCopyOut", [](const Reading& reading, std::span<char> out) {
    const Buffer<char>& fetched = reading.parts().sink<Freezing>().fetched;
    return std::string_view(fetched.data(), fetched.size()).copy(out.data(), out.size());
  });
}

}  // namespace strcell::binding

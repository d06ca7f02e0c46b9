#pragma once

#include <cstdint>
#include <memory>
#include <mutex>

#include "file.hpp"
#include "header.hpp"

namespace strcell::shared {

/// One opening of a map, which any number of threads may use. opening.hpp makes it. It holds its own copy of
/// all that was checked then, so nothing that is written to the file later can change that.
struct Session {
  /// The file has been mapped over with zeros if this fails.
  void expect_intact() const {
    expect_sound(memory.load<std::uint64_t>(0) == detail::load_le<std::uint64_t>(Header::magic.data()));
  }

  void beat() const { memory.store(global::heartbeat, memory.load<std::uint32_t>(global::heartbeat) + 1); }

  Memory memory;
  Layout layout;
  Settings settings;
  Hasher hasher{Hasher::Secrets{}};
  /// What it writes in a lock.
  std::uint32_t number = 0;
  std::unique_ptr<File> file;
  /// Its threads share their file locks, so those cannot keep two of them from repairing at once.
  mutable std::mutex repairing;
};

}  // namespace strcell::shared

// Copying a shared map that is in use into a new one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/stop.hpp"
#include "batch.hpp"
#include "growth.hpp"

namespace strcell::shared {

/// A full map's entries may not fit another of its size, since they lie differently there, and since the walk
/// can meet both an entry and the one that later has its room.
inline void put_or_grow(const Session& copy, const Write& write) {
  for (;;) {
    try {
      at_home(copy, write.hash, [&](Call& call) {
        put(call, write, std::nullopt);
        return true;
      });
      return;
    } catch (const Error& error) {
      if (error.code() != ErrorCode::capacity) throw;
    }
    const std::uint64_t size = copy.view().size();
    grow(copy, size + std::max(size / 16, min_growth));
  }
}

/// Makes a map in `file`, which is empty and nobody else's, with the entries of `source` and none of its
/// leases.
inline void save(const Session& source, std::unique_ptr<File> file, detail::Stop stop) {
  OpenOptions options{source.header.settings};
  options.settings->size = source.follow().size();
  options.evicts = false;
  // With the same hashes, each step fills one small part of the new index.
  options.secrets = source.header.secrets;
  const std::shared_ptr<const Session> copy = Opener(std::move(file), options).run();
  Batch batch;
  for (Cursor cursor; batch.refill(source, cursor, Batch::Content::entries); stop.throw_if_asked()) {
    for (std::size_t at = 0; at < batch.size(); ++at) put_or_grow(*copy, batch[at]);
  }
  grow(*copy, source.follow().size());
}

}  // namespace strcell::shared

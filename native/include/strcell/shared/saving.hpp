// Copying a shared map that is in use into a new one.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "../base/stop.hpp"
#include "growth.hpp"

namespace strcell::shared {

/// The live entries of one step of a walk.
class Batch {
 public:
  enum class Content : bool { keys, entries };

  /// Gives false if no step is left.
  bool refill(const Session& session, Cursor& cursor, Content content) {
    Scratch scratch;
    return take_step(session, cursor, [&](Call& call, const Stretch& stretch) {
      items_.clear();
      bytes_.clear();
      stretch.for_each(call, call.view.extents(), [&](const Place& place, const Entry& entry) {
        if (!is_live_entry(call, place)) return;
        bytes_ += entry.key(scratch);
        const std::size_t key_end = bytes_.size();
        if (content == Content::entries) bytes_ += entry.copy_value(scratch);
        // Entries do not overlap, unless damage has made them.
        expect_sound(bytes_.size() <= call.memory.size());
        items_.push_back({key_end, bytes_.size(), entry.value_word(),
                          Index(call.memory, place.shard).urgency(place.slot), place.hash, entry.flags()});
      });
    });
  }

  std::size_t size() const noexcept { return items_.size(); }

  /// What would make the same entry again.
  Write operator[](std::size_t at) const {
    const Item& item = items_[at];
    const auto part = [&](std::size_t from, std::size_t to) {
      return std::string_view(bytes_).substr(from, to - from);
    };
    return {part(at == 0 ? 0 : items_[at - 1].end, item.key_end),
            item.hash,
            {item.word, part(item.key_end, item.end)},
            item.urgency,
            item.flags};
  }

 private:
  struct Item {
    std::size_t key_end;
    std::size_t end;
    std::uint64_t word;
    Urgency urgency;
    Hash hash;
    std::uint8_t flags;
  };

  std::vector<Item> items_;
  std::string bytes_;
};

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

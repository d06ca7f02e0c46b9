#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "walk.hpp"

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

}  // namespace strcell::shared

#pragma once

#include <algorithm>
#include <cstdint>

#include "attempt.hpp"

namespace strcell::shared {

struct Stats {
  std::uint64_t entries = 0;
  std::uint64_t bytes = 0;
  std::uint64_t free_bytes = 0;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t evictions = 0;
  std::uint64_t expirations = 0;
  std::uint64_t recoveries = 0;
};

/// `free_bytes` takes a look at each entry that has expired.
enum class Detail : bool { without_free_bytes, all };

inline void add_stats(Call& call, const Shard& shard, Detail detail, Stats& all) {
  const auto read = [&](Offset at) { return call.memory.load<std::uint64_t>(shard.base + at); };
  const Index index = call.index(shard);
  std::uint64_t expired = 0;
  std::uint64_t granules = room_for_entries(call.session, call.arena(shard));
  index.for_each_from(std::max<Urgency>(urgency_at(call.now()), 1), [&](Slot slot) {
    if (index.kind(slot) != Kind::entry) return;
    ++expired;
    if (detail != Detail::all) return;
    const Entry entry = call.entry(index.head(slot));
    granules +=
        std::max<std::uint64_t>(entry.head().granules, (entry.key_size() + entry.value_size()) / granule);
  });
  expect_sound(expired <= read(field::entries) && read(field::entries) < call.memory.size());
  all.entries += read(field::entries) - expired;
  all.bytes += read(field::bytes);
  all.free_bytes += granules * granule;
  all.hits += read(field::hits);
  all.misses += read(field::misses);
  all.evictions += read(field::evictions);
  all.expirations += read(field::expirations);
}

/// It counts together the shards that a key can move between, so that growth counts none twice.
inline Stats stats_of(const Session& session, Detail detail) {
  for (;;) {
    const View& view = session.follow();
    unsigned groups = view.lanes();
    if (view.is_moving()) {
      for (const Extent& extent : view.extents()) groups = std::min(groups, extent.layout.shards);
    }
    Stats all;
    for (unsigned group = 0; group < groups; ++group) {
      const auto is_in_group = [&](const Shard& shard) { return shard.lane % groups == group; };
      const Shard& first = *std::ranges::find_if(view.shards(), is_in_group);
      all = attempt(session, shard_numbered(first.number), [&](Call& call) {
        Stats sum = all;
        for (const Shard& shard : view.shards()) {
          if (!is_in_group(shard)) continue;
          if (has_leftovers(call.memory, shard)) release_leftovers(call, call.view.shards()[shard.number]);
          add_stats(call, shard, detail, sum);
        }
        return sum;
      });
    }
    all.recoveries = view.memory.load<std::uint64_t>(global::recoveries);
    if (session.view().extents().size() == view.extents().size()) return all;
  }
}

}  // namespace strcell::shared

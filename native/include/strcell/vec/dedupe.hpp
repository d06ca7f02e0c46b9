#pragma once

#include <cstddef>

#include "../base/buffer.hpp"
#include "../index/indexer.hpp"

namespace strcell {

/// For each of the canonical `cells`, whether an equal one comes before it.
template <class Cells>
Buffer<bool> find_repeats(const Cells& cells, detail::Workers workers) {
  using detail::Indexer;
  Buffer<bool> repeats(cells.size());
  detail::index_of(cells, cells.size(), Indexer::Rivals::batch, workers, [&](const Indexer::Run& run) {
    for (std::size_t i = 0; i < run.keys.size(); ++i)
      repeats[run.start + i] = run.positions[i] != Indexer::absent;
  });
  return repeats;
}

}  // namespace strcell

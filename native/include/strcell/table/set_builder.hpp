// Makes a set from batches of keys, on many threads, in order of first occurrence. index/indexer.hpp has the
// terms. Memory follows the distinct keys, since only those outlast their batch.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "../index/indexer.hpp"
#include "key_set.hpp"

namespace strcell {

/// After an exception it can only be destroyed.
class SetBuilder {
 public:
  using Run = detail::Indexer::Run;

  SetBuilder() = default;
  /// For a caller whose result will take so many more bytes for each key once the set is made. The index may
  /// use them until then.
  explicit SetBuilder(std::size_t bytes_to_follow) noexcept
      : bytes_to_follow_(static_cast<double>(bytes_to_follow)) {}

  std::size_t size() const noexcept { return keys_.size(); }
  std::size_t memory_usage() const noexcept { return keys_.memory_usage() + index_.memory_usage(); }

  void begin_batch(std::size_t runs, unsigned threads) { indexer_.begin_batch(runs, threads); }

  /// On any thread, and again if the run's keys change. They hold no null.
  void look_up(std::size_t run, std::span<const Cell> keys) { indexer_.look_up(run, keys, index_, keys_); }

  /// Adds the batch's new keys, and gives its runs, where `positions` has the place of every key in the set.
  /// `to_come` guesses how many keys will follow, and is infinite if nobody knows.
  std::span<const Run> add_batch(double to_come, detail::Workers workers) {
    if (index_batch(to_come, workers)) keys_.append(fresh_, workers);
    return indexer_.runs();
  }

  /// Adds all of `keys`, in batches, and calls `on_batch(runs)` for each. It shares their pages for as long
  /// as none is a repeat.
  template <class OnBatch>
  void add_all(const PagedStrings& keys, detail::Workers workers, const OnBatch& on_batch) {
    detail::Team team(workers);
    // An index of them all is small beside the keys themselves.
    spare_bytes_ += static_cast<double>(keys.size()) * detail::HashIndex::bytes_per_position;
    const std::size_t pages = detail::pages_in(keys);
    const std::size_t pages_per_batch = 32 * std::size_t{workers.threads};
    for (std::size_t first = 0; first < pages; first += pages_per_batch) {
      const std::size_t last = std::min(pages, first + pages_per_batch);
      const std::size_t end = last == pages ? keys.size() : last * PagedStrings::page_size;
      begin_batch(last - first, workers.threads);
      detail::for_each_task(workers, last - first, [&](std::size_t run, unsigned) {
        look_up(run, detail::page_of(keys, first + run));
      });
      const bool is_in_step = size() == first * PagedStrings::page_size;
      if (index_batch(static_cast<double>(keys.size() - end), workers)) {
        if (is_in_step && size() + fresh_.size() == end) {
          for (std::size_t page = first; page < last; ++page) keys_.append_page(keys, page);
        } else {
          keys_.append(fresh_, workers);
        }
      }
      on_batch(indexer_.runs());
    }
  }

  /// Adds all of `keys`, and frees each of their pages as soon as it has been read. `to_come` is for those
  /// that follow them.
  void take_all(PagedStrings keys, double to_come, detail::Workers workers) {
    std::vector<detail::CellPage::Ref> pages = keys.share_pages();
    to_come += static_cast<double>(std::exchange(keys, {}).size());
    const std::size_t pages_per_batch = 16 * std::size_t{workers.threads};
    for (std::size_t first = 0; first < pages.size(); first += pages_per_batch) {
      const std::span batch(&pages[first], std::min(pages_per_batch, pages.size() - first));
      begin_batch(batch.size(), workers.threads);
      detail::for_each_task(workers, batch.size(),
                            [&](std::size_t run, unsigned) { look_up(run, batch[run]->cells()); });
      for (const detail::CellPage::Ref& page : batch) to_come -= static_cast<double>(page->size());
      add_batch(std::max(to_come, 0.0), workers);
      for (detail::CellPage::Ref& page : batch) page.reset();
    }
  }

  PagedStrings release_keys() && {
    PagedStrings keys = std::move(keys_);
    *this = SetBuilder();
    return keys;
  }

  KeySet release_set(detail::Workers workers) && {
    // A lone segment is sized by powers of two.
    if (index_.capacity() > size() + (size() < 2048 ? size() + 10 : size() / 8 + 2048))
      reindex(size(), workers);
    return {std::move(keys_), std::move(index_)};
  }

 private:
  static constexpr std::uint32_t absent = KeySet::absent;

  /// What a run adds.
  struct alignas(64) Additions {
    std::uint32_t start = 0;
    Buffer<Cell> keys;
  };

  /// Leaves the new keys in `fresh_`. False if there is none.
  bool index_batch(double to_come, detail::Workers workers) {
    const std::span<Run> runs = indexer_.runs();
    std::size_t count = 0;
    std::size_t misses = 0;
    for (const Run& run : runs) {
      count += run.keys.size();
      misses += run.miss_count;
    }
    if (misses == 0) return false;
    keys_.check_room(count);
    if (size() + misses > index_.capacity()) make_room(room_for(misses, count, to_come), workers);
    while (!insert(workers)) make_room(static_cast<std::size_t>(index_.capacity() / 8 * 9), workers);
    number_new_keys(workers);
    return true;
  }

  /// Each growth indexes every key again, so it aims at the final size: that which keys drawn evenly from one
  /// population would reach, given how many of this batch were new. The keys may be in any order, though, so
  /// a distant aim is approached in steps, each of which would waste little if no new key came. And `to_come`
  /// may be too low each time, so each small growth makes the next one larger.
  std::size_t room_for(std::size_t misses, std::size_t count, double to_come) noexcept {
    const auto known = static_cast<double>(size());
    const auto needed = static_cast<double>(size() + misses);
    // The first batch has only misses, whatever its keys.
    if (size() == 0) return size() + misses;
    const double population =
        known * static_cast<double>(count) / (static_cast<double>(count - misses) + 0.01);
    const double gain = std::max(population - needed, 0.0) * -std::expm1(-to_come / population);
    double room = std::max(needed + 1.03 * gain, needed + std::min(needed / 4, to_come));
    // The unused room may take a quarter of what the result does, and the spare bytes.
    constexpr double position_bytes = detail::HashIndex::bytes_per_position;
    const double key_bytes = static_cast<double>(keys_.memory_usage()) / known + position_bytes;
    const double step = 1 + (key_bytes / 4 + bytes_to_follow_) / position_bytes;
    const double slack = spare_bytes_ / position_bytes;
    if (std::isinf(to_come)) room = std::min(room, std::min(step, 2.5) * needed);
    while (room > step * needed + slack) room = (room - slack) / step;
    room = std::max(room, needed + needed * least_growth_);
    if (room < needed + needed / 4) least_growth_ = std::max(2 * least_growth_, 1.0 / 16);
    return static_cast<std::size_t>(std::min(room, static_cast<double>(PagedStrings::max_size)));
  }

  void reindex(std::size_t room, detail::Workers workers) {
    index_ = detail::HashIndex();
    index_ = detail::index_of(keys_, room, detail::Indexer::Rivals::none, workers, [](const Run&) {});
  }

  void make_room(std::size_t room, detail::Workers workers) {
    reindex(room, workers);
    indexer_.retarget(index_, workers);
  }

  bool insert(detail::Workers workers) {
    return indexer_.insert(index_, static_cast<std::uint32_t>(size()), detail::Indexer::Rivals::batch,
                           workers);
  }

  /// So far they have been in the index under their numbers in the batch.
  void number_new_keys(detail::Workers workers) {
    const std::span<Run> runs = indexer_.runs();
    additions_.resize(std::max(additions_.size(), runs.size()));
    auto next = static_cast<std::uint32_t>(size());
    fresh_.clear();
    for (std::size_t number = 0; number < runs.size(); ++number) {
      Additions& added = additions_[number];
      const std::uint32_t count = runs[number].miss_count - runs[number].repeat_count();
      const bool is_all_new = count == runs[number].keys.size();
      added.start = std::exchange(next, next + count);
      added.keys.reset(is_all_new ? 0 : count);
      fresh_.add(is_all_new ? runs[number].keys : std::span<const Cell>(added.keys.data(), count));
    }
    detail::for_each_task(workers, runs.size(), [&](std::size_t number, unsigned) {
      number_run(runs[number], additions_[number]);
    });
    if (next != runs.back().start + runs.back().keys.size()) indexer_.renumber(workers);
  }

  static void number_run(Run& run, Additions& added) noexcept {
    std::uint32_t* const positions = run.positions.data();
    Cell* kept = added.keys.empty() ? nullptr : added.keys.data();
    std::uint32_t next = added.start;
    for (const std::uint32_t i : std::span(run.missed.data(), run.miss_count)) {
      if (positions[i] != absent) continue;
      if (kept != nullptr) *kept++ = run.keys[i];
      positions[i] = next++;
    }
  }

  PagedStrings keys_;
  detail::HashIndex index_;
  detail::Indexer indexer_;
  std::vector<Additions> additions_;
  detail::CellRuns fresh_;
  double least_growth_ = 0;
  double bytes_to_follow_ = 0;
  double spare_bytes_ = 4e6;
};

/// The distinct strings of `keys`, which hold no null.
inline KeySet set_of(const PagedStrings& keys, detail::Workers workers) {
  detail::Team team(workers);
  SetBuilder builder;
  builder.add_all(keys, workers, [](std::span<const SetBuilder::Run>) {});
  return std::move(builder).release_set(workers);
}

}  // namespace strcell

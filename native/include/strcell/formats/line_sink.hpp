// Where the entries that are read go: into a vector, a set, or a count of each. They come in batches of runs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "../index/distinct_estimate.hpp"
#include "../paged/page_filler.hpp"
#include "../table/counts.hpp"
#include "../vec/rework.hpp"

namespace strcell {

class LineSink {
 public:
  enum class Kind : std::uint8_t { vector, set, counts };

  struct Options {
    Kind kind = Kind::vector;
    /// These two are for a vector.
    bool dedupe = false;
    bool sort = false;
  };

  explicit LineSink(Options options)
      : options_(options),
        has_set_(options.kind != Kind::vector || (options.dedupe && !options.sort)),
        distinct_(options.dedupe && !has_set_ ? std::make_unique<detail::DistinctEstimate>() : nullptr) {}

  void begin_batch(std::size_t runs, unsigned threads) {
    runs_.reset(runs);
    if (has_set_) set_.begin_batch(runs, threads);
  }

  /// On the thread that has just made the entries, and again if they are made again.
  void prepare(std::size_t run, std::span<const Cell> entries) {
    runs_[run] = entries;
    if (has_set_) return set_.look_up(run, entries);
    if (distinct_) estimate(entries);
  }

  /// `to_come` is as for `SetBuilder::add_batch`.
  void add_batch(double to_come, detail::Workers workers) {
    if (has_set_) {
      const std::span<const SetBuilder::Run> runs = set_.add_batch(to_come, workers);
      if (options_.kind == Kind::counts) count_batch(counts_, set_.size(), runs, workers);
      return;
    }
    vector_.append({runs_.data(), runs_.size()}, workers);
    if (distinct_ && has_many_repeats(to_come)) change_to_set(workers);
  }

  std::size_t size() const noexcept { return vector_.size() + set_.size(); }
  std::size_t memory_usage() const noexcept {
    return vector_.memory_usage() + set_.memory_usage() + counts_.memory_usage();
  }

  PagedStrings release_vector(detail::Workers workers) && {
    PagedStrings entries = has_set_ ? std::move(set_).release_keys() : vector_.release();
    if (options_.sort) sort(entries, options_.dedupe ? Repeats::drop : Repeats::keep, workers);
    return entries;
  }

  StringTable release_table(detail::Workers workers) && {
    KeySet keys = std::move(set_).release_set(workers);
    if (options_.kind != Kind::counts) return StringTable(std::move(keys));
    return {std::move(keys), std::move(counts_)};
  }

 private:
  STRCELL_FLATTEN void estimate(std::span<const Cell> entries) noexcept {
    const detail::large_string::Hash hash_of;
    for (const Cell& entry : entries) distinct_->add(hash_of(entry));
  }

  /// A sort drops repeats at no cost. So a set, and the memory of its index, is worth having only once they
  /// are a fifth of the entries, and the end is not near.
  bool has_many_repeats(double to_come) const noexcept {
    if (vector_.memory_usage() < detail::least_reused) return false;
    const double distinct = distinct_->count();
    return static_cast<double>(vector_.size()) > 1.25 * distinct && to_come > distinct / 8;
  }

  void change_to_set(detail::Workers workers) {
    PagedStrings entries = vector_.release();
    dedupe(entries, workers);
    set_.add_all(entries, workers, [](std::span<const SetBuilder::Run>) {});
    has_set_ = true;
    distinct_.reset();
  }

  Options options_;
  bool has_set_;
  std::unique_ptr<detail::DistinctEstimate> distinct_;
  Buffer<std::span<const Cell>> runs_;
  detail::PageFiller vector_;
  SetBuilder set_;
  PagedArray<double> counts_;
};

}  // namespace strcell

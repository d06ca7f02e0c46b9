// Reads into one vector, which may be deduped and sorted on the way, or into one for each column.
#pragma once

#include <cmath>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "../index/distinct_estimate.hpp"
#include "../paged/page_filler.hpp"
#include "../table/set_builder.hpp"
#include "../vec/rework.hpp"
#include "sink.hpp"

namespace strcell {

class VectorSink final : public LineSink {
 public:
  explicit VectorSink(bool dedupes = false, bool sorts = false)
      : LineSink({}),
        dedupes_(dedupes),
        sorts_(sorts),
        has_set_(dedupes && !sorts),
        distinct_(dedupes && sorts ? std::make_unique<detail::DistinctEstimate>() : nullptr) {}

  std::size_t size() const noexcept override { return vector_.size() + set_.size(); }
  std::size_t memory_usage() const noexcept override { return vector_.memory_usage() + set_.memory_usage(); }

  void begin_batch(std::size_t runs, unsigned threads) override {
    LineSink::begin_batch(runs, threads);
    if (has_set_) set_.begin_batch(runs, threads);
  }

  void prepare(std::size_t run, const LineEntries& entries) override {
    LineSink::prepare(run, entries);
    if (has_set_) return set_.look_up(run, entries.cells());
    if (distinct_) estimate(entries.cells());
  }

  void add_batch(double to_come, detail::Workers workers) override {
    if (has_set_) return void(set_.add_batch(to_come, workers));
    vector_.append(column_runs(0), workers);
    if (distinct_ && has_many_repeats(to_come)) change_to_set(to_come, workers);
  }

  /// Leaves it empty.
  PagedStrings release(detail::Workers workers) {
    PagedStrings entries = has_set_ ? std::move(set_).release_keys() : vector_.release();
    if (sorts_) sort(entries, dedupes_ ? Repeats::drop : Repeats::keep, workers);
    return entries;
  }

 private:
  STRCELL_FLATTEN void estimate(std::span<const Cell> entries) noexcept {
    const detail::large_string::Hash hash_of;
    for (const Cell& entry : entries) distinct_->add(hash_of(entry));
  }

  /// A sort drops repeats at no cost. So a set, and the memory of its index, is worth having only once they
  /// are a fifth of the entries, and the end is not near. Their share grows with the entries, so early on a
  /// fifteenth will do.
  bool has_many_repeats(double to_come) const noexcept {
    if (vector_.memory_usage() < detail::least_reused) return false;
    const double distinct = distinct_->count();
    const auto entries = static_cast<double>(vector_.size());
    const bool is_early = !std::isinf(to_come) && to_come > 4 * entries;
    return entries > (is_early ? 1.07 : 1.25) * distinct && to_come > distinct / 8;
  }

  void change_to_set(double to_come, detail::Workers workers) {
    set_.take_all(vector_.release(), to_come, workers);
    has_set_ = true;
    distinct_.reset();
  }

  bool dedupes_;
  bool sorts_;
  bool has_set_;
  std::unique_ptr<detail::DistinctEstimate> distinct_;
  detail::PageFiller vector_;
  SetBuilder set_;
};

class ColumnsSink final : public LineSink {
 public:
  /// `others` is one less than the number of columns.
  explicit ColumnsSink(std::size_t others) : LineSink(others), columns_(others + 1) {}

  std::size_t size() const noexcept override { return columns_[0].size(); }
  std::size_t memory_usage() const noexcept override {
    std::size_t sum = 0;
    for (const detail::PageFiller& column : columns_) sum += column.memory_usage();
    return sum;
  }

  void add_batch(double /*to_come*/, detail::Workers workers) override {
    for (std::size_t column = 0; column < columns_.size(); ++column)
      columns_[column].append(column_runs(column), workers);
  }

  PagedStrings release(std::size_t column) {
    if (column >= columns_.size()) throw Error(ErrorCode::out_of_range, "there is no such column");
    return columns_[column].release();
  }

 private:
  std::vector<detail::PageFiller> columns_;
};

}  // namespace strcell

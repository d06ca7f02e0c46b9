// Where the entries that are read go. They come in batches of runs, one run for each piece.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "../base/buffer.hpp"
#include "../base/parallel.hpp"
#include "../cell/cell.hpp"
#include "field_census.hpp"
#include "options.hpp"

namespace strcell {

/// A run of entries, by column. Each column that it has is of the same length.
struct LineEntries {
  /// Which columns there are beside the keys.
  struct Shape {
    constexpr Shape(std::size_t cell_columns = 0, bool numbers = false) noexcept
        : others(cell_columns), has_numbers(numbers) {}
    explicit Shape(const LineOptions& options) noexcept
        : others(options.kept_columns() - 1), has_numbers(options.columns[others].is_number()) {
      others -= has_numbers ? 1 : 0;
    }

    bool operator==(const Shape&) const = default;

    std::size_t others;
    bool has_numbers;
  };

  Buffer<Cell> keys;
  std::vector<Buffer<Cell>> others;
  Buffer<double> numbers;
  /// The most decimal places of any number.
  std::int64_t places = 0;

  /// The keys are column 0.
  std::span<const Cell> cells(std::size_t column = 0) const noexcept {
    const Buffer<Cell>& all = column == 0 ? keys : others[column - 1];
    return {all.data(), all.size()};
  }

  void clear() noexcept {
    keys.clear();
    for (Buffer<Cell>& column : others) column.clear();
    numbers.clear();
    places = 0;
  }
};

/// After an exception it can only be destroyed.
class LineSink {
 public:
  LineSink(const LineSink&) = delete;
  LineSink& operator=(const LineSink&) = delete;
  virtual ~LineSink() = default;

  LineEntries::Shape shape() const noexcept { return shape_; }
  /// It is here because it spans the readers of all the sources.
  FieldCensus& census() noexcept { return census_; }
  virtual std::size_t size() const noexcept = 0;
  virtual std::size_t memory_usage() const noexcept = 0;

  virtual void begin_batch(std::size_t runs, unsigned /*threads*/) { batch_.reset(runs); }

  /// On the thread that has just made the entries, and again if they are made again. They last until the
  /// batch has been added.
  virtual void prepare(std::size_t run, const LineEntries& entries) { batch_[run] = &entries; }

  /// `to_come` is as for `SetBuilder::add_batch`.
  virtual void add_batch(double to_come, detail::Workers workers) = 0;

 protected:
  explicit LineSink(LineEntries::Shape shape) noexcept : shape_(shape) {}

  std::span<const LineEntries* const> batch() const noexcept { return {batch_.data(), batch_.size()}; }

  /// One column of each run of the batch. It lasts until the next call.
  std::span<const std::span<const Cell>> column_runs(std::size_t column) {
    runs_.clear();
    for (const LineEntries* run : batch_) runs_.push_back(run->cells(column));
    return {runs_.data(), runs_.size()};
  }

 private:
  LineEntries::Shape shape_;
  FieldCensus census_;
  Buffer<const LineEntries*> batch_;
  Buffer<std::span<const Cell>> runs_;
};

}  // namespace strcell

// Reads into a set or a map, whose memory follows the distinct keys.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../table/counts.hpp"
#include "sink.hpp"
#include "sums.hpp"

namespace strcell {

class TableSink final : public LineSink {
 public:
  /// How a key's value comes from its lines.
  enum class Fold : std::uint8_t { count, sum, last };

  /// Only numbers are counted or summed.
  explicit TableSink(ValueType type = ValueType::none, Fold fold = Fold::last)
      : LineSink(shape_for(fold == Fold::count && type == ValueType::number ? ValueType::none : type)),
        type_(type),
        fold_(fold),
        set_(fold == Fold::count ? sizeof(double) : 0) {}

  /// That of lines with a key and such a value.
  static LineEntries::Shape shape_for(ValueType type) noexcept {
    return {type >= ValueType::string ? 1U : 0U, type == ValueType::number};
  }

  std::size_t size() const noexcept override { return set_.size(); }
  std::size_t memory_usage() const noexcept override {
    return set_.memory_usage() + numbers_.memory_usage() + tally_.memory_usage() + sums_.memory_usage() +
           values_.memory_usage();
  }

  void begin_batch(std::size_t runs, unsigned threads) override {
    LineSink::begin_batch(runs, threads);
    set_.begin_batch(runs, threads);
  }

  void prepare(std::size_t run, const LineEntries& entries) override {
    LineSink::prepare(run, entries);
    set_.look_up(run, entries.cells());
  }

  void add_batch(double to_come, detail::Workers workers) override {
    const std::span<const SetBuilder::Run> runs = set_.add_batch(to_come, workers);
    if (type_ == ValueType::number) {
      fold_ == Fold::count ? tally_.add(size(), runs, workers) : add_numbers(runs, workers);
    } else if (type_ != ValueType::none) {
      add_values(runs, workers);
    }
  }

  /// Leaves it empty.
  StringTable release(detail::Workers workers) {
    KeySet keys = std::exchange(set_, {}).release_set(workers);
    if (type_ == ValueType::none) return StringTable(std::move(keys));
    if (fold_ == Fold::count) numbers_ = tally_.release(workers);
    std::exchange(sums_, {}).finish(numbers_);
    if (type_ == ValueType::number) return {std::move(keys), std::exchange(numbers_, {})};
    return {std::move(keys), std::exchange(values_, {}), type_};
  }

 private:
  void add_numbers(std::span<const SetBuilder::Run> runs, detail::Workers workers) {
    numbers_.grow_to(size(), 0);
    if (fold_ == Fold::sum) return sums_.add(numbers_, runs, batch(), workers);
    update_numbers(numbers_, runs, workers, [&](double& number, std::size_t run, std::size_t i) {
      number = batch()[run]->numbers[i];
    });
  }

  /// The values of new keys are settled first, so that they are stored once, and on all threads.
  void add_values(std::span<const SetBuilder::Run> runs, detail::Workers workers) {
    const std::size_t known = values_.size();
    fresh_.reset(size() - known);
    for (std::size_t run = 0; run < runs.size(); ++run) {
      const std::span<const Cell> given = batch()[run]->cells(1);
      for (std::size_t i = 0; i < given.size(); ++i) {
        const std::size_t position = runs[run].positions[i];
        if (position >= known) {
          fresh_[position - known] = given[i];
        } else if (values_[position].view() != given[i].view()) {
          values_.set(position, given[i]);
        }
      }
    }
    detail::CellRuns all;
    all.add({fresh_.data(), fresh_.size()});
    values_.append(all, workers);
  }

  ValueType type_;
  Fold fold_;
  SetBuilder set_;
  PagedArray<double> numbers_;
  Tally tally_;
  Sums sums_;
  PagedStrings values_;
  Buffer<Cell> fresh_;
};

}  // namespace strcell

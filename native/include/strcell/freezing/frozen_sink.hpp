// Reads lines into a frozen file. They are gathered as for a live collection, so repeats take no memory, and
// are handed to the assembler whenever that has no room for more.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include "../lines/table_sink.hpp"
#include "../lines/vector_sink.hpp"
#include "assembler.hpp"

namespace strcell::frozen {

class FrozenSink : public LineSink {
 public:
  /// The arguments are the assembler's.
  template <class... Rest>
  explicit FrozenSink(const Header& header, Rest&&... rest)
      : LineSink(TableSink::shape_for(header.value_type)), assembler_(header, std::forward<Rest>(rest)...) {
    start_run();
  }

  /// For other sources, and for the result.
  Assembler& assembler() noexcept { return assembler_; }
  const Assembler& assembler() const noexcept { return assembler_; }

  std::size_t size() const noexcept override {
    return waiting_->size() +
           static_cast<std::size_t>(std::min<std::uint64_t>(assembler_.size(), most_waiting));
  }
  std::size_t memory_usage() const noexcept override {
    return waiting_->memory_usage() + assembler_.memory_usage();
  }

  void begin_batch(std::size_t runs, unsigned threads) override { waiting_->begin_batch(runs, threads); }
  void prepare(std::size_t run, const LineEntries& entries) override { waiting_->prepare(run, entries); }

  void add_batch(double to_come, detail::Workers workers) override {
    const auto size = static_cast<double>(waiting_->size());
    const double fitting =
        size * static_cast<double>(assembler_.room()) / static_cast<double>(waiting_->memory_usage() + 1);
    waiting_->add_batch(std::min(to_come, std::max(fitting - size, 0.0)), workers);
    if (waiting_->memory_usage() > assembler_.room() || waiting_->size() > most_waiting) end_run(workers);
  }

  void finish(detail::Workers workers) {
    end_run(workers);
    assembler_.finish(workers);
  }

 private:
  static constexpr std::size_t most_waiting = std::size_t{1} << 30;

  void start_run() {
    const ValueType type = assembler_.header().value_type;
    waiting_ =
        type == ValueType::none ? static_cast<LineSink*>(&keys_.emplace(true, true)) : &pairs_.emplace(type);
  }

  void end_run(detail::Workers workers) {
    if (waiting_->size() == 0) return;
    // The batch that fills a run may itself be a small one.
    workers.threads = std::max(workers.threads, detail::threads_for(waiting_->size()));
    keys_ ? assembler_.add_sorted(keys_->release(workers), workers)
          : assembler_.add(pairs_->release(workers).columns(), Assembler::Role::adds, workers);
    start_run();
  }

  Assembler assembler_;
  std::optional<VectorSink> keys_;
  std::optional<TableSink> pairs_;
  LineSink* waiting_ = nullptr;
};

}  // namespace strcell::frozen

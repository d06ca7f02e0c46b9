#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../base/buffer.hpp"

namespace strcell {

/// Which fields of a line go to which columns, so that one walk of the line finds them all.
class FieldPicks {
 public:
  struct Pick {
    std::size_t field;
    std::size_t column;
  };

  /// Is given a line's fields in order.
  class Walk {
   public:
    Walk(const FieldPicks& picks, std::span<std::string_view> columns) noexcept
        : next_(picks.picks_.begin()), end_(picks.picks_.end()), columns_(columns.data()) {}

    bool is_done() const noexcept { return next_ == end_; }
    bool wants(std::size_t field) const noexcept { return !is_done() && next_->field == field; }

    void offer(std::size_t field, std::string_view text) noexcept {
      for (; wants(field); ++next_) columns_[next_->column] = text;
    }

   private:
    const Pick* next_;
    const Pick* end_;
    std::string_view* columns_;
  };

  void add(std::size_t field, std::size_t column) {
    picks_.push_back({field, column});
    Pick* const last = picks_.end() - 1;
    std::rotate(std::partition_point(picks_.begin(), last, [&](Pick each) { return each.field <= field; }),
                last, picks_.end());
  }

  bool empty() const noexcept { return picks_.empty(); }
  /// By rising field.
  std::span<const Pick> all() const noexcept { return {picks_.data(), picks_.size()}; }

 private:
  Buffer<Pick> picks_;
};

}  // namespace strcell

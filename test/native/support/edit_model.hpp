// Replays edits on a cell and on a std::string. The model test and the fuzzer both drive it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <strcell/cell/bytes.hpp>
#include <string>
#include <utility>
#include <vector>

#include "allocations.hpp"
#include "harness.hpp"

namespace strcell::test {

/// `Choices` has `below(limit)`.
template <class Choices>
class EditModel {
 public:
  explicit EditModel(Choices& choices) : choices_(choices) {}

  void step() {
    const std::size_t start = choices_.below(model_.size() + 1);
    const std::size_t end = start + choices_.below(model_.size() - start + 1);
    switch (choices_.below(11)) {
      case 0:
        return replace(model_.size(), model_.size(), any_bytes());
      case 1:
        return replace(start, end, any_bytes());
      case 2:
        if (model_.size() < 500) replace(start, choices_.below(2) == 0 ? start : end, own_part());
        return;
      case 3:
        return edit(model_.substr(start, end - start), [&] { bytes_.keep(start, end); });
      case 4:
        return edit(model_.substr(0, end), [&] { bytes_.truncate(end); });
      case 5:
        return take_clone();
      case 6:
        return reserve(choices_.below(40));
      case 7:
        bytes_.shrink_to_fit();
        on_heap_ = !Cell::fits_inline(model_);
        CHECK(bytes_.capacity() == std::max(model_.size(), Cell::width));
        return check();
      case 8:
        bytes_.move_to_heap();
        on_heap_ = true;
        return check();
      case 9:
        return terminate();
      default:
        clones_.clear();
        CHECK(!bytes_.is_shared());
    }
  }

 private:
  /// Includes the values that decide whether N bytes can be inline.
  std::string_view any_bytes() {
    scratch_.resize(choices_.below(Cell::width + 3));
    for (char& c : scratch_) c = "ab\0\x01\xBF\xC0\xD8\xFF"[choices_.below(8)];
    return scratch_;
  }

  std::string_view own_part() { return bytes_.view().substr(choices_.below(model_.size() + 1)); }

  void replace(std::size_t start, std::size_t end, std::string_view with) {
    const bool needs_copy = with.data() != scratch_.data() && !Cell::fits_inline(with);
    const std::string expected = model_.substr(0, start) + std::string(with) + model_.substr(end);
    edit(
        expected, [&] { bytes_.replace_between(start, end, with); }, needs_copy ? 1 : 0);
  }

  template <class Edit>
  void edit(const std::string& expected, const Edit& apply, int spare_allocations = 0) {
    const std::size_t capacity = bytes_.capacity();
    const bool in_place =
        on_heap_ ? !bytes_.is_shared() && expected.size() <= capacity : Cell::fits_inline(expected);
    const std::int64_t allocations = allocations_in(apply);
    CHECK(allocations <= (in_place ? 0 : 1) + spare_allocations);
    if (expected.size() > capacity) CHECK(bytes_.capacity() == std::max(expected.size(), capacity * 3 / 2));
    on_heap_ = on_heap_ || !Cell::fits_inline(expected);
    model_ = expected;
    check();
  }

  void take_clone() {
    if (clones_.size() == 4) clones_.erase(clones_.begin());
    CHECK(allocations_in([&] { clones_.emplace_back(bytes_, model_); }) == 0);
    CHECK(bytes_.is_shared() == on_heap_);
    CHECK(clones_.back().first == bytes_);
  }

  void reserve(std::size_t additional) {
    bytes_.reserve_more(additional);
    on_heap_ = on_heap_ || model_.size() + additional > Cell::width;
    CHECK(bytes_.capacity() >= model_.size() + additional);
    CHECK(additional == 0 || !bytes_.is_shared());
    check();
  }

  void terminate() {
    if (model_.find('\0') != std::string::npos) {
      CHECK(throws(ErrorCode::interior_nul, [&] { bytes_.c_str(); }));
    } else {
      CHECK(bytes_.c_str() == model_);
      on_heap_ = on_heap_ || model_.size() == Cell::width;
    }
    check();
  }

  void check() const {
    CHECK(bytes_.view() == model_);
    CHECK(bytes_.is_inline() == !on_heap_);
    CHECK(bytes_.cell().is_well_formed());
    CHECK(bytes_ == Bytes(model_));
    for (const auto& [clone, content] : clones_) {
      CHECK(clone.view() == content && clone.cell().is_well_formed());
      CHECK((clone <=> bytes_) == (content <=> model_));
    }
  }

  Choices& choices_;
  Bytes bytes_;
  std::string model_;
  bool on_heap_ = false;
  std::string scratch_;
  std::vector<std::pair<Bytes, std::string>> clones_;
};

}  // namespace strcell::test

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "key_set.hpp"

namespace strcell {

enum class ValueType : std::uint8_t { none, number, string };

/// The entries of a collection, a column at a time. A column of values is empty or as long as `strings`.
struct Columns {
  std::span<const Cell> strings;
  std::span<const double> numbers;
  std::span<const Cell> values;
};

/// A `KeySet` with a value of one type, or none, at each position: a set, an interner or a map.
class StringTable {
 public:
  explicit StringTable(ValueType type = ValueType::none) : type_(type) {}
  explicit StringTable(KeySet keys) noexcept : keys_(std::move(keys)) {}
  /// There must be one value for each position.
  StringTable(KeySet keys, Buffer<double> values) noexcept
      : type_(ValueType::number), keys_(std::move(keys)), numbers_(std::move(values)) {}
  StringTable(KeySet keys, StringVec values) noexcept
      : type_(ValueType::string), keys_(std::move(keys)), strings_(std::move(values)) {}

  ValueType value_type() const noexcept { return type_; }
  const KeySet& keys() const noexcept { return keys_; }
  Columns columns() const noexcept {
    return {keys_.cells(), {numbers_.data(), numbers_.size()}, strings_.cells()};
  }

  std::size_t memory_usage() const noexcept {
    return keys_.memory_usage() + numbers_.memory_usage() + strings_.memory_usage();
  }

  /// Only a table without values lets its keys be changed on their own.
  KeySet& bare_keys() {
    require(ValueType::none);
    return keys_;
  }

  /// The key's number, which starts as 0 if the key is new.
  double& number_for(const Cell& key) {
    require(ValueType::number);
    numbers_.reserve_more(1);
    const std::uint32_t position = keys_.add(key);
    if (position == numbers_.size()) numbers_.push_back(0);
    return numbers_[position];
  }

  void set_string(const Cell& key, Text text) {
    require(ValueType::string);
    // Whatever can fail comes before the key is added.
    const Bytes value(text.view());
    strings_.reserve_more(1);
    const std::uint32_t position = keys_.add(key);
    position == strings_.size() ? strings_.push_cell(value.cell()) : strings_.set(position, value.cell());
  }

  /// As `KeySet::erase`.
  std::uint32_t erase(const Cell& key) noexcept {
    const std::uint32_t position = keys_.erase(key);
    if (position != KeySet::absent && type_ == ValueType::string) strings_.set(position, Cell::null());
    return position;
  }

  void compact() noexcept {
    const auto is_hole = [this](std::size_t position) { return keys_.cells()[position].is_null(); };
    strings_.remove_if(is_hole);
    std::size_t kept = 0;
    for (std::size_t position = 0; position < numbers_.size(); ++position) {
      if (!is_hole(position)) numbers_[kept++] = numbers_[position];
    }
    numbers_.truncate(kept);
    numbers_.shrink_to_fit();
    keys_.compact();
  }

 private:
  void require(ValueType type) const {
    if (type != type_) throw Error(ErrorCode::out_of_range, "the table has values of another type");
  }

  ValueType type_ = ValueType::none;
  KeySet keys_;
  Buffer<double> numbers_;
  StringVec strings_;
};

}  // namespace strcell

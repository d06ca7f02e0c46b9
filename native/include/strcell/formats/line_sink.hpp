// Where the entries that are read go: into a vector, a set, or a count of each.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "../paged/paged_strings.hpp"
#include "../table/counts.hpp"

namespace strcell {

class LineSink {
 public:
  enum class Kind : std::uint8_t { vector, set, counts };

  explicit LineSink(Kind kind)
      : kind_(kind), table_(kind == Kind::counts ? ValueType::number : ValueType::none) {}

  void take(std::span<const Cell> entries) {
    if (kind_ == Kind::vector) {
      vector_.push_all(entries);
    } else if (kind_ == Kind::counts) {
      count_into(table_, entries);
    } else {
      KeySet& keys = table_.bare_keys();
      keys.for_each_hashed(entries, [&](std::size_t i, std::uint64_t hash) { keys.add(entries[i], hash); });
    }
    taken_ += entries.size();
  }

  /// Repeats count.
  std::uint64_t taken() const noexcept { return taken_; }
  std::size_t memory_usage() const noexcept { return vector_.memory_usage() + table_.memory_usage(); }

  PagedStrings release_vector() { return std::exchange(vector_, PagedStrings()); }
  StringTable release_table() { return std::exchange(table_, StringTable(table_.value_type())); }

 private:
  Kind kind_;
  PagedStrings vector_;
  StringTable table_;
  std::uint64_t taken_ = 0;
};

}  // namespace strcell

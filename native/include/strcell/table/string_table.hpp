#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "../paged/paged_array.hpp"
#include "compaction.hpp"
#include "key_set.hpp"

namespace strcell {

/// The file formats and lib/codecs/values use these numbers.
enum class ValueType : std::uint8_t { none, number, string, bytes, json };

/// The type that a table keeps such values as. Only JS reads JSON.
constexpr ValueType storage_of(ValueType type) noexcept {
  return type == ValueType::json ? ValueType::string : type;
}

/// The entries of a collection, a column at a time. A column of values is empty or as long as `strings`.
struct Columns {
  const PagedStrings& strings;
  const PagedArray<double>& numbers = none<PagedArray<double>>();
  const PagedStrings& values = none<PagedStrings>();

  template <class Column>
  static const Column& none() noexcept {
    static const Column empty;
    return empty;
  }
};

/// A `KeySet` with a value of one type, or none, at each position: a set, an interner or a map. A call on one
/// key takes a bounded time, and a call that throws changes nothing.
class StringTable {
 public:
  /// The most entries that one `tidy` moves.
  static constexpr std::size_t max_moves = 128;

  explicit StringTable(ValueType type = ValueType::none) {
    if (type != ValueType::none) make_annex().type = storage_of(type);
  }
  explicit StringTable(KeySet keys) noexcept : keys_(std::move(keys)) {}
  /// There must be one value for each position.
  StringTable(KeySet keys, PagedArray<double> values) : StringTable(ValueType::number) {
    keys_ = std::move(keys);
    annex_->numbers = std::move(values);
  }
  StringTable(KeySet keys, PagedStrings values, ValueType type = ValueType::string) : keys_(std::move(keys)) {
    make_annex().type = storage_of(type);
    annex_->strings = std::move(values);
  }
  StringTable(const StringTable& other)
      : keys_(other.keys_), annex_(other.annex_ ? std::make_unique<Annex>(*other.annex_) : nullptr) {}
  StringTable(StringTable&&) noexcept = default;
  StringTable& operator=(const StringTable& other) { return *this = StringTable(other); }
  StringTable& operator=(StringTable&&) noexcept = default;
  ~StringTable() = default;

  ValueType value_type() const noexcept { return annex_ ? annex_->type : ValueType::none; }
  const KeySet& keys() const noexcept { return keys_; }
  Columns columns() const noexcept {
    return annex_ ? Columns{keys_.cells(), annex_->numbers, annex_->strings} : Columns{keys_.cells()};
  }

  std::size_t memory_usage() const noexcept {
    return keys_.memory_usage() + (annex_ ? annex_->memory_usage() : 0);
  }

  /// An entry keeps its serial for life, and later entries have higher ones.
  std::uint64_t serial_at(std::size_t position) const noexcept {
    return annex_ ? annex_->compaction.serial_at(position) : position;
  }

  /// The position of the first entry whose serial is not below `serial`, or the end.
  std::size_t position_of(std::uint64_t serial) const noexcept {
    return keys_.skip_holes(annex_ && serial != 0
                                ? annex_->compaction.position_of(serial, keys_.end())
                                : static_cast<std::size_t>(std::min<std::uint64_t>(serial, keys_.end())));
  }

  /// Only a table without values lets keys be added on their own.
  KeySet& bare_keys() {
    require(ValueType::none);
    return keys_;
  }

  std::optional<double> number_of(const Cell& key) const {
    require(ValueType::number);
    const std::uint32_t position = keys_.find(key);
    return position != KeySet::absent ? std::optional(annex_->numbers[position]) : std::nullopt;
  }

  /// The key's number, which starts as 0 if the key is new.
  double& number_for(const Cell& key) {
    require(ValueType::number);
    const std::uint32_t position = keys_.add(key);
    if (position == annex_->numbers.size()) give_value(position, [&] { annex_->numbers.push_back(0); });
    return annex_->numbers.unshared(position);
  }

  void set_string(const Cell& key, Text text) { set_cell(ValueType::string, key, text.view()); }
  void set_bytes(const Cell& key, std::string_view bytes) { set_cell(ValueType::bytes, key, bytes); }

  /// The position that is now a hole, or `KeySet::absent`. Call `tidy` after it.
  std::uint32_t erase(const Cell& key) {
    const std::uint64_t hash = keys_.hash_of(key);
    const std::uint32_t position = keys_.find(key, hash);
    if (position == KeySet::absent) return position;
    if (has_cell_values()) annex_->strings.unshare(position);
    keys_.erase(position, hash);
    if (has_cell_values()) annex_->strings.set(position, Cell::null());
    return position;
  }

  /// A short step of giving back the memory of erased entries. One step for each keeps the holes within about
  /// as many as the keys. Calls `on_move(from, to)` for each entry that changes its position.
  template <class OnMove>
  void tidy(const OnMove& on_move) noexcept {
    try {
      keys_.shrink_index_if_sparse();
      if (holes() > keys_.size() + 16) make_annex().compaction.start();
      if (annex_ && annex_->compaction.is_running() && slide(on_move)) drop_gap();
    } catch (const std::bad_alloc&) {
      // The table is whole between any two moves, so the next step can go on from here.
    }
  }

 private:
  /// What a set does without until it has holes to close.
  struct Annex : detail::InPageHeap {
    ValueType type = ValueType::none;
    PagedArray<double> numbers;
    PagedStrings strings;
    detail::Compaction compaction;

    std::size_t memory_usage() const noexcept {
      return detail::PageHeap::footprint(sizeof(Annex)) + numbers.memory_usage() + strings.memory_usage() +
             compaction.memory_usage();
    }
  };

  Annex& make_annex() {
    if (!annex_) annex_ = std::make_unique<Annex>();
    return *annex_;
  }

  std::size_t holes() const noexcept { return keys_.end() - keys_.size(); }

  void require(ValueType type) const {
    if (type != value_type()) throw Error(ErrorCode::out_of_range, "the table has values of another type");
  }

  bool has_cell_values() const noexcept {
    return value_type() == ValueType::string || value_type() == ValueType::bytes;
  }

  void set_cell(ValueType type, const Cell& key, std::string_view content) {
    require(type);
    const Cell value = Cell::borrowed(content.substr(0, checked_size(content.size())));
    const std::uint32_t position = keys_.add(key);
    position == annex_->strings.size() ? give_value(position, [&] { annex_->strings.push_cell(value); })
                                       : annex_->strings.set(position, value);
  }

  template <class Push>
  STRCELL_NOINLINE void give_value(std::uint32_t position, const Push& push) {
    try {
      push();
    } catch (...) {
      keys_.undo_adds(position);
      throw;
    }
  }

  /// Returns whether the gap has reached the end.
  template <class OnMove>
  bool slide(const OnMove& on_move) {
    std::array<std::uint32_t, max_moves> positions;
    std::array<std::uint64_t, max_moves> hashes;
    std::size_t count = 0;
    std::size_t next = keys_.skip_holes(annex_->compaction.read());
    for (; count < max_moves && next < keys_.end(); ++count, next = keys_.skip_holes(next + 1)) {
      positions[count] = static_cast<std::uint32_t>(next);
      hashes[count] = keys_.hash_of(keys_.cells()[next]);
      keys_.prefetch_index_of(hashes[count]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto to = static_cast<std::uint32_t>(annex_->compaction.write());
      annex_->compaction.read_from(positions[i]);
      // Moves land all over the index, so beside a snapshot they would soon copy all of it. They wait while
      // they can.
      if (positions[i] != to && keys_.shares_index_of(hashes[i]) && holes() / 3 < keys_.size()) return false;
      annex_->compaction.advance([&] {
        move(positions[i], to, hashes[i]);
        on_move(positions[i], to);
      });
    }
    annex_->compaction.read_from(next);
    return next == keys_.end();
  }

  /// If it throws, the hole at `to` may have a value, which nothing reads.
  void move(std::uint32_t from, std::uint32_t to, std::uint64_t hash) {
    if (value_type() == ValueType::number) {
      const double number = annex_->numbers[from];
      annex_->numbers.unshared(to) = number;
    } else if (has_cell_values()) {
      annex_->strings.unshare(from);
      annex_->strings.set(to, annex_->strings[from]);
    }
    keys_.move(from, to, hash);
    if (has_cell_values()) annex_->strings.set(from, Cell::null());
  }

  void drop_gap() {
    constexpr std::size_t most = 64 * PagedStrings::page_size;
    const std::size_t new_end =
        std::max(annex_->compaction.write(), keys_.end() - std::min(keys_.end(), most));
    annex_->compaction.drop_gap(new_end, [&] {
      // After the keys are cut, nothing may fail.
      if (new_end != 0 && value_type() == ValueType::number) annex_->numbers.unshared(new_end - 1);
      if (new_end != 0 && has_cell_values()) annex_->strings.unshare(new_end - 1);
      keys_.drop_holes(new_end);
      annex_->numbers.truncate(new_end);
      annex_->strings.truncate(new_end);
    });
  }

  KeySet keys_;
  std::unique_ptr<Annex> annex_;
};

}  // namespace strcell

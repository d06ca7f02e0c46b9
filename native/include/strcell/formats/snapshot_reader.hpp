#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "../table/string_table.hpp"
#include "crc32.hpp"
#include "snapshot_format.hpp"

namespace strcell::snapshot {

/// Reads a snapshot that arrives in chunks, cut anywhere. It trusts nothing in it: memory is allocated only
/// for bytes that have arrived, never for a count or a size that they claim. Any fault is
/// `ErrorCode::bad_snapshot`, and after an exception it can only be destroyed.
class Reader {
 public:
  static constexpr std::uint64_t unknown_size = UINT64_MAX;

  /// Knowing the input's size lets it refuse a false claim at once rather than at the end.
  explicit Reader(std::uint64_t input_size = unknown_size) noexcept : input_size_(input_size) {}

  void feed(std::string_view chunk) {
    crc_ = detail::crc32(chunk, crc_);
    while (!chunk.empty()) {
      if (expecting_ == Field::size) {
        read_size_byte(chunk);
      } else if (expecting_ == Field::nothing) {
        refuse("the snapshot goes on past its end");
      } else if (const std::optional<std::string_view> field = take_field(chunk)) {
        read_field(*field);
        partial_.clear();
      }
    }
  }

  /// Known once the header has arrived.
  std::optional<Kind> kind() const noexcept { return kind_; }
  KeyType key_type() const noexcept { return key_type_; }

  std::size_t size() const noexcept { return strings_.size(); }

  /// Call after the last chunk, for a kind that `is_vec`.
  PagedStrings finish_vec() {
    finish(true);
    return std::exchange(strings_, {});
  }

  /// Call once after the last chunk, for the other kinds.
  StringTable finish_table(detail::Workers workers = 1) {
    finish(false);
    kind_.reset();
    std::optional<KeySet> keys = KeySet::from_distinct(std::exchange(strings_, {}), workers);
    if (!keys) throw Error(ErrorCode::bad_snapshot, "the snapshot holds a key twice");
    if (value_type_ == ValueType::number) return {*std::move(keys), std::exchange(numbers_, {})};
    if (value_type_ == ValueType::none) return StringTable(*std::move(keys));
    return {*std::move(keys), std::exchange(values_, {}), value_type_};
  }

  std::size_t memory_usage() const noexcept {
    return strings_.memory_usage() + values_.memory_usage() + numbers_.memory_usage() +
           partial_.memory_usage();
  }

 private:
  enum class Field : std::uint8_t { header, size, text, number, checksum, nothing };

  [[noreturn]] void refuse(const char* cause) const { throw Error(ErrorCode::bad_snapshot, cause, offset_); }

  void expect(Field field, std::uint64_t size = 0) noexcept {
    expecting_ = field;
    wanted_ = size;
    size_bits_ = 0;
  }

  void check_claim(std::uint64_t size) const {
    if (offset_ + size + checksum_size > input_size_) refuse("the snapshot is cut short, or damaged");
  }

  /// The `wanted_` bytes of a field, once they have all arrived.
  std::optional<std::string_view> take_field(std::string_view& chunk) {
    const std::string_view part = chunk.substr(0, static_cast<std::size_t>(wanted_) - partial_.size());
    chunk.remove_prefix(part.size());
    offset_ += part.size();
    if (part.size() == wanted_) return part;
    partial_.append(part);
    if (partial_.size() < wanted_) return std::nullopt;
    return std::string_view(partial_.data(), partial_.size());
  }

  void read_field(std::string_view field) {
    if (expecting_ == Field::text) {
      const bool is_text = awaits_value() ? value_type_ == ValueType::string : key_type_ == KeyType::text;
      if (is_text && utf8::find_invalid(field) != utf8::npos) refuse("the snapshot holds invalid UTF-8");
      add_string(Cell::borrowed(field));
    } else if (expecting_ == Field::number) {
      numbers_.push_back(detail::load_double(field.data()));
      begin_entry();
    } else if (expecting_ == Field::header) {
      read_header(field);
    } else {
      expect(Field::nothing);
    }
  }

  void read_header(std::string_view header) {
    if (header.starts_with(detail::frozen_magic)) {
      throw Error(
          ErrorCode::bad_snapshot,
          "this is a frozen file, not a snapshot: use FrozenSet.open or FrozenMap.open, or their fromBytes");
    }
    if (!header.starts_with(magic)) throw Error(ErrorCode::bad_snapshot, "this is not a strcell snapshot");
    const Kind kind{detail::byte(header[kind_offset])};
    key_type_ = KeyType{detail::byte(header[key_type_offset])};
    if (detail::load_le<std::uint32_t>(header.data() + version_offset) != version || kind < Kind::vec ||
        kind > Kind::json_map || key_type_ > KeyType::bytes ||
        detail::load_le<std::uint32_t>(header.data() + kind_offset) >> 16 != 0) {
      throw Error(ErrorCode::bad_snapshot, "the snapshot is from a later release of strcell, or damaged");
    }
    kind_ = kind;
    value_type_ = value_type_of(kind);
    count_ = detail::load_le<std::uint64_t>(header.data() + count_offset);
    if (count_ > PagedStrings::max_size) refuse("the snapshot claims more entries than a collection holds");
    check_claim(count_);
    begin_entry();
  }

  void read_size_byte(std::string_view& chunk) {
    const std::uint8_t next = detail::byte(chunk.front());
    chunk.remove_prefix(1);
    ++offset_;
    wanted_ |= std::uint64_t{next & 0x7FU} << size_bits_;
    if ((next == 0 && size_bits_ != 0) || (size_bits_ == 28 && next >= 0x80)) {
      refuse("the snapshot holds a malformed size");
    }
    if (next >= 0x80) {
      size_bits_ += 7;
      return;
    }
    if (wanted_ == 0 && kind_ != Kind::nullable_vec) refuse("the snapshot holds a null where none can be");
    if (wanted_ <= 1) return add_string(wanted_ == 0 ? Cell::null() : Cell::empty());
    check_claim(wanted_ - 1);
    if (wanted_ - 1 > Cell::max_size) refuse("the snapshot claims a longer string than a cell holds");
    expect(Field::text, wanted_ - 1);
  }

  bool awaits_value() const noexcept {
    return value_type_ >= ValueType::string && values_.size() < strings_.size();
  }

  void add_string(const Cell& cell) {
    (awaits_value() ? values_ : strings_).push_cell(cell);
    if (value_type_ == ValueType::number) return expect(Field::number, number_size);
    awaits_value() ? expect(Field::size) : begin_entry();
  }

  void begin_entry() noexcept {
    strings_.size() < count_ ? expect(Field::size) : expect(Field::checksum, checksum_size);
  }

  void finish(bool as_vec) const {
    if (!kind_ || expecting_ != Field::nothing) {
      const std::string_view start(partial_.data(), std::min(partial_.size(), magic.size()));
      refuse(kind_ || magic.starts_with(start) ? "the snapshot is cut short"
                                               : "this is not a strcell snapshot");
    }
    if (crc_ != detail::crc_residue) {
      throw Error(ErrorCode::bad_snapshot, "the snapshot is damaged: its checksum does not match");
    }
    if (is_vec(*kind_) != as_vec) throw Error(ErrorCode::bad_snapshot, "the snapshot is of another kind");
  }

  std::uint64_t input_size_;
  std::uint64_t offset_ = 0;
  std::uint32_t crc_ = 0;
  std::optional<Kind> kind_;
  KeyType key_type_ = KeyType::text;
  ValueType value_type_ = ValueType::none;
  std::uint64_t count_ = 0;

  Field expecting_ = Field::header;
  /// The size of the field. While that is a size, the bits of it read so far.
  std::uint64_t wanted_ = header_size;
  unsigned size_bits_ = 0;
  /// The start of a field whose end has not arrived.
  Buffer<char> partial_;

  PagedStrings strings_;
  PagedStrings values_;
  PagedArray<double> numbers_;
};

}  // namespace strcell::snapshot

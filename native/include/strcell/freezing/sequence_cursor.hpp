#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "sequence.hpp"

namespace strcell::frozen {

/// Stands on one entry of a sequence. It refuses a file whose keys are out of order, so that what is made
/// from it never is.
class SequenceCursor {
 public:
  /// So many bytes may be read past a key.
  static constexpr std::size_t slack = 16;

  /// It stands nowhere until `seek`.
  explicit SequenceCursor(const Sequence& sequence) noexcept : sequence_(&sequence) {}

  std::uint64_t rank() const noexcept { return rank_; }
  const Segment& segment() const noexcept { return *segment_; }
  std::size_t rank_in_file() const noexcept {
    return segment_->rank_in_file + static_cast<std::size_t>(rank_ - segment_->start);
  }

  std::string_view key() const noexcept { return {key_.data(), size_}; }
  /// After `next`: how much of the key it has in common with the one before, and what makes it of that one.
  std::size_t shared() const noexcept { return shared_; }
  Edit edit() const noexcept { return {dropped_, {key_.data() + shared_, size_ - shared_}}; }

  Value value() const {
    if (segment_->file == nullptr || sequence_->type == ValueType::none) return value_;
    if (sequence_->type == ValueType::number) return {segment_->file->number_at(rank_in_file())};
    const std::string_view bytes = segment_->file->value_at(rank_in_file());
    return {0, bytes.substr(0, checked_size(bytes.size()))};
  }

  /// `rank` is below the sequence's size.
  void seek(std::uint64_t rank) {
    assert(rank < sequence_->size());
    if (segment_ == nullptr || rank < rank_ || rank >= stop_) enter(sequence_->segment_of(rank), rank);
    while (rank_ < rank) next();
  }

  /// There must be another entry.
  void next() {
    if (++rank_ == stop_) [[unlikely]] {
      return cross();
    }
    segment_->file == nullptr ? read_record() : read_edit();
  }

  /// How many of the sequence's keys are below `sought`. It moves.
  std::uint64_t rank_of(std::string_view sought) {
    const Buffer<Segment>& all = sequence_->segments;
    const Segment* after = std::partition_point(
        all.begin(), all.end(), [&](const Segment& each) { return seek(each.start), key() < sought; });
    if (after == all.begin()) return 0;
    const Segment& last = after[-1];
    if (last.file != nullptr) return rank_within(last, sought);
    for (seek(last.start); key() < sought; next()) {
      if (rank_ + 1 == last.end) return last.end;
    }
    return rank_;
  }

  /// The same, but no further than the ends of a segment of a file.
  static std::uint64_t rank_within(const Segment& segment, std::string_view sought) {
    const std::size_t rank = std::max(segment.file->seek(sought).rank, segment.rank_in_file);
    return std::min(segment.end, segment.start + (rank - segment.rank_in_file));
  }

 private:
  /// Goes to `rank` of a file, or to the start of an extent.
  void enter(const Segment& segment, std::uint64_t rank) {
    segment_ = &segment;
    size_ = 0;
    if (segment.file == nullptr) {
      rank_ = segment.start;
      stop_ = segment.end;
      record_ = segment.extent.load(room_);
      return read_record();
    }
    rank_ = rank;
    apply(0, open_block());
    for (std::size_t skipped = rank_in_file() % keys_per_block; skipped != 0; --skipped) read_edit();
  }

  /// Gives its head.
  std::string_view open_block() {
    block_ = segment_->file->block(rank_in_file() / keys_per_block);
    stop_ = std::min(segment_->end, rank_ + keys_per_block - rank_in_file() % keys_per_block);
    return block_.head();
  }

  /// Into the next block or segment, whose first key is whole.
  STRCELL_NOINLINE void cross() {
    if (rank_ != segment_->end) {
      const std::string_view head = open_block();
      const std::size_t shared = detail::common_prefix(key(), head);
      return apply_in_order(shared, head.substr(shared));
    }
    before_.clear();
    before_.append(key());
    enter(segment_[1], rank_);
    const std::string_view before(before_.data(), before_.size());
    if (before >= key()) refuse_order();
    shared_ = detail::common_prefix(before, key());
    dropped_ = before.size() - shared_;
  }

  void read_edit() {
    const Edit edit = block_.next(size_);
    apply_in_order(size_ - edit.drop, edit.added);
  }

  void apply_in_order(std::size_t kept, std::string_view added) {
    const int old = kept < size_ ? detail::byte(key_[kept]) : -1;
    if (added.empty()) refuse_order();
    apply(kept, added);
    // The copy is checked, since the file may change.
    if (detail::byte(key_[kept]) <= old) refuse_order();
  }

  void read_record() {
    const std::size_t kept = take_size();
    apply(kept, take_bytes());
    if (sequence_->type == ValueType::number) {
      value_.number = detail::load<double>(std::exchange(record_, record_ + 8));
    } else if (sequence_->type != ValueType::none) {
      value_.bytes = take_bytes();
    }
  }

  std::size_t take_size() noexcept {
    std::size_t size = 0;
    for (unsigned shift = 0;; shift += 7) {
      const std::size_t part = detail::byte(*record_++);
      size |= (part & 0x7F) << shift;
      if (part < 0x80) return size;
    }
  }

  std::string_view take_bytes() noexcept {
    const std::size_t size = take_size();
    return {std::exchange(record_, record_ + size), size};
  }

  /// Both a file and an extent have 8 more bytes after any.
  void apply(std::size_t kept, std::string_view added) {
    const std::uint64_t size = std::uint64_t{kept} + added.size();
    if (size + slack > key_.size()) [[unlikely]] {
      const std::size_t more = checked_size(size) + slack - key_.size();
      std::fill_n(key_.extend(more), more, '\0');
    }
    char* const to = key_.data() + kept;
    added.size() <= 8 ? detail::store(to, detail::load<std::uint64_t>(added.data()))
                      : detail::copy_content(to, added.data(), added.size());
    dropped_ = size_ - kept;
    shared_ = kept;
    size_ = static_cast<std::size_t>(size);
  }

  const Sequence* sequence_;
  const Segment* segment_ = nullptr;
  std::uint64_t rank_ = 0;
  /// Where the block or the extent ends.
  std::uint64_t stop_ = 0;
  Buffer<char> key_;
  std::size_t size_ = 0;
  std::size_t shared_ = 0;
  std::size_t dropped_ = 0;
  Value value_;
  const char* record_ = nullptr;
  BlockReader block_;
  Buffer<char> room_;
  Buffer<char> before_;
};

}  // namespace strcell::frozen

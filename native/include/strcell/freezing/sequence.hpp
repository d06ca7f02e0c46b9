// Entries whose keys are distinct and in order. Every source of a frozen file becomes such a *sequence*, a
// merge makes one of many, and the builder reads one.
//
// A sequence is a list of *segments*. A segment is either a stretch of an open frozen file, which is not
// copied, or an extent of records:
//
//   | bytes shared with the key before | bytes that follow | those bytes | a double, or a size and a value |
//
// Sizes are varints, and an extent's first key shares nothing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include "../frozen/reader.hpp"
#include "spool.hpp"

namespace strcell::frozen {

struct Segment {
  /// The ranks in the sequence of its first entry, and of the next segment's.
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  /// Null for an extent.
  const Reader* file = nullptr;
  std::size_t rank_in_file = 0;
  Extent extent{};
};

/// An entry's value, of whichever type its sequence has.
struct Value {
  double number = 0;
  std::string_view bytes{};
};

/// The files of its segments must outlive it.
struct Sequence {
  ValueType type = ValueType::none;
  std::shared_ptr<Spool> spool{};
  /// None is empty.
  Buffer<Segment> segments{};

  std::uint64_t size() const noexcept { return segments.empty() ? 0 : segments.end()[-1].end; }

  void append(Segment segment) {
    segment.end = size() + (segment.end - segment.start);
    segment.start = size();
    if (segment.end != segment.start) segments.push_back(segment);
  }

  void append(const Sequence& later) {
    for (const Segment& segment : later.segments) append(segment);
  }

  const Segment& segment_of(std::uint64_t rank) const noexcept {
    return *std::partition_point(segments.begin(), segments.end(),
                                 [&](const Segment& each) { return each.end <= rank; });
  }
};

/// Makes one thread's part of a sequence.
class SequenceWriter {
 public:
  SequenceWriter(ValueType type, Spool& spool) noexcept : out_(spool), part_{type} {}

  /// `shared` is the size of the prefix that `key` has in common with the key before, if that was given here.
  void add(std::string_view key, std::size_t shared, const Value& value) {
    if (count_ == 0) shared = 0;
    key.remove_prefix(shared);
    char* to = out_.room_for(checked_sum(key.size(), value.bytes.size()) + 3 * detail::max_leb128_size + 8);
    to = detail::store_leb128(detail::store_leb128(to, shared), key.size());
    to = std::copy(key.begin(), key.end(), to);
    if (part_.type == ValueType::number) {
      detail::store(std::exchange(to, to + 8), value.number);
    } else if (part_.type != ValueType::none) {
      to = std::copy(value.bytes.begin(), value.bytes.end(), detail::store_leb128(to, value.bytes.size()));
    }
    out_.keep(to);
    ++count_;
    if (out_.is_full()) flush();
  }

  void add_stretch(const Reader& file, std::size_t rank, std::uint64_t count) {
    flush();
    part_.append({.end = count, .file = &file, .rank_in_file = rank});
  }

  Sequence finish() {
    flush();
    return std::move(part_);
  }

 private:
  static std::size_t checked_sum(std::size_t a, std::size_t b) {
    if (std::uint64_t{a} + b > PTRDIFF_MAX) throw std::bad_alloc();
    return a + b;
  }

  void flush() {
    if (count_ != 0) part_.append({.end = std::exchange(count_, 0), .extent = out_.flush()});
  }

  Spooler out_;
  Sequence part_;
  std::uint64_t count_ = 0;
};

}  // namespace strcell::frozen

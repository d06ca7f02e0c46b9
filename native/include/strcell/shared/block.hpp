// A block of an arena, and the entry that a chain of them holds. docs/shared-format.md draws each form.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "../base/buffer.hpp"
#include "../cell/hash.hpp"
#include "hash.hpp"

namespace strcell::shared {

enum class Form : std::uint8_t {
  free,
  /// The first block of an entry that is in a slot.
  head,
  /// The same while the entry is being built.
  unfinished,
  piece,
};

/// From the start of a block.
namespace block {
// Of a free one. Its last 32 bits repeat its size, for the block that follows it.
inline constexpr Offset next_free = 4;
inline constexpr Offset previous_free = 8;
// Of a head.
inline constexpr Offset checksum = 4;
/// 64 bits: the number, or the size of the value that follows the key.
inline constexpr Offset value = 8;
inline constexpr Offset first_piece = 16;
/// 32 bits: the key's size, and above it the next two.
inline constexpr Offset key = 20;
/// A byte each, since different locks guard them.
inline constexpr Offset uses = 22;
inline constexpr Offset flags = 23;
inline constexpr Offset head_size = 24;
// Of a piece.
inline constexpr Offset next_piece = 4;
inline constexpr Offset piece_size = 8;
}  // namespace block

/// From the start of a lease's key. It has no value.
namespace lease {
/// Of the name that it is for.
inline constexpr Offset hash = 0;
inline constexpr Offset owner = 8;
/// Tells it from the owner's other leases.
inline constexpr Offset ticket = 16;
/// A computation has the start of its name here, and a lock nothing.
inline constexpr Offset name = 24;
inline constexpr std::size_t max_name_size = 64;
}  // namespace lease

/// A head's flags are these and its `Kind`.
namespace flag {
/// The hand passes over it.
inline constexpr std::uint8_t pinned = 1;
/// The end of its life is a time in which it is stale.
inline constexpr std::uint8_t has_grace = 8;
}  // namespace flag

/// What the first word of a block says. The lock of its arena guards that word.
struct Block {
  static constexpr std::uint32_t follows_free_bit = 4;

  static Block at(const Memory& memory, Ref ref) {
    const auto word = memory.load<std::uint32_t>(offset_of(ref));
    expect_sound(word >> 3 != 0);
    return {ref, word >> 3, static_cast<Form>(word & 3), (word & follows_free_bit) != 0};
  }

  std::uint32_t word() const noexcept {
    return granules << 3 | (follows_free ? follows_free_bit : 0) | static_cast<std::uint32_t>(form);
  }

  Offset start() const noexcept { return offset_of(ref); }
  Ref end() const noexcept { return ref + granules; }
  /// Where it keeps the ref of the entry's next block.
  Offset link() const noexcept {
    return start() + (form == Form::piece ? block::next_piece : block::first_piece);
  }
  Offset content() const noexcept {
    return start() + (form == Form::piece ? block::piece_size : block::head_size);
  }
  std::uint64_t room() const noexcept {
    return std::max(start() + offset_of(granules), content()) - content();
  }

  Ref ref;
  std::uint32_t granules;
  Form form;
  bool follows_free;
};

/// Room for a copy of a key or a value, which takes no allocation if that is short.
class Scratch {
 public:
  std::span<char> resize(std::size_t size) {
    if (size > sizeof small_ && size > large_.size()) enlarge(size);
    return bytes_ = {size > sizeof small_ ? large_.data() : small_, size};
  }
  std::string_view view() const noexcept { return {bytes_.data(), bytes_.size()}; }

 private:
  STRCELL_NOINLINE void enlarge(std::size_t size) { large_.resize_exactly(size); }

  char small_[1024];
  Buffer<char> large_;
  std::span<char> bytes_;
};

/// Reads an entry. Its content is the key, and then any value that is not a number.
class Entry {
 public:
  static constexpr std::uint32_t max_uses = 3;

  Entry(const Memory& memory, Ref head, bool has_number) : memory_(memory), head_(Block::at(memory, head)) {
    key_size_ = memory.load<std::uint32_t>(head_.start() + block::key) & max_key_size;
    value_size_ = has_number ? 0 : value_word();
    expect_sound(value_size_ < memory.size() / 4);
  }

  const Block& head() const noexcept { return head_; }
  std::size_t key_size() const noexcept { return key_size_; }
  std::size_t value_size() const noexcept { return static_cast<std::size_t>(value_size_); }
  std::uint64_t value_word() const { return memory_.load<std::uint64_t>(head_.start() + block::value); }

  /// A hit and the hand hold different locks, so one may undo the other's change. That costs only accuracy.
  std::uint32_t uses() const {
    return std::min<std::uint32_t>(memory_.load<std::uint8_t>(head_.start() + block::uses), max_uses);
  }
  void set_uses(std::uint32_t count) const {
    memory_.store(head_.start() + block::uses, static_cast<std::uint8_t>(count));
  }
  void note_use() const {
    if (const std::uint32_t count = uses(); count < max_uses) set_uses(count + 1);
  }

  std::uint8_t flags() const { return memory_.load<std::uint8_t>(head_.start() + block::flags); }
  void set_flags(std::uint8_t flags) const { memory_.store(head_.start() + block::flags, flags); }
  Kind kind() const { return kind_in(flags()); }

  /// A word of a lease's key.
  std::uint64_t term(Offset at) const { return memory_.load<std::uint64_t>(head_.content() + at); }

  Hash hash(const Hasher& hasher) const {
    if (kind() != Kind::entry) return {term(lease::hash), kind()};
    Scratch scratch;
    return {hasher.portable(key(scratch))};
  }

  bool has_key(std::string_view key) const { return key.size() == key_size_ && holds(0, key); }
  bool has_value(std::string_view value) const {
    return value.size() == value_size_ && holds(key_size_, value);
  }

  /// Valid while the lock is held.
  std::string_view key(Scratch& scratch) const {
    if (key_size_ > head_.room()) return copy_key(scratch);
    return {memory_.bytes(head_.content(), key_size_).data(), key_size_};
  }

  STRCELL_NOINLINE std::string_view copy_key(Scratch& to) const { return copy(0, key_size_, to); }
  std::string_view copy_value(Scratch& to) const { return copy(key_size_, value_size(), to); }

  /// Calls `visit(offset, done, size)` for each stretch of the file that has a part of this range of the
  /// content, where `done` counts the bytes of the range before it.
  template <class Visit>
  void for_each_part(std::uint64_t skip, std::size_t size, const Visit& visit) const {
    Block part = head_;
    for (std::size_t done = 0;;) {
      const std::uint64_t skipped = std::min(skip, part.room());
      const auto count =
          static_cast<std::size_t>(std::min<std::uint64_t>(size - done, part.room() - skipped));
      if (count != 0) visit(part.content() + skipped, done, count);
      skip -= skipped;
      done += count;
      if (done == size) return;
      // Every piece has room, so a chain that damage has made a circle ends too.
      part = Block::at(memory_, memory_.load<Ref>(part.link()));
      expect_sound(part.form == Form::piece);
    }
  }

 private:
  bool holds(std::uint64_t skip, std::string_view bytes) const {
    if (skip + bytes.size() > head_.room()) return holds_in_parts(skip, bytes);
    return std::string_view(memory_.bytes(head_.content() + skip, bytes.size()).data(), bytes.size()) ==
           bytes;
  }

  STRCELL_NOINLINE bool holds_in_parts(std::uint64_t skip, std::string_view bytes) const {
    bool is_same = true;
    for_each_part(skip, bytes.size(), [&](Offset at, std::size_t done, std::size_t size) {
      is_same = is_same && std::memcmp(memory_.bytes(at, size).data(), bytes.data() + done, size) == 0;
    });
    return is_same;
  }

  std::string_view copy(std::uint64_t skip, std::size_t size, Scratch& to) const {
    char* out = to.resize(size).data();
    for_each_part(skip, size, [&](Offset at, std::size_t done, std::size_t count) {
      std::memcpy(out + done, memory_.bytes(at, count).data(), count);
    });
    return to.view();
  }

  Memory memory_;
  Block head_;
  std::uint32_t key_size_;
  std::uint64_t value_size_;
};

}  // namespace strcell::shared

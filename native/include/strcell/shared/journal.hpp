#pragma once

#include <algorithm>
#include <cstdint>

#include "layout.hpp"

namespace strcell::shared {

/// Makes the stores between two commits take effect together. A record is the offset of a word, plus 1 if
/// that has 32 bits, and then its old value.
class Journal {
 public:
  static constexpr std::uint32_t capacity = (field::end - field::journal) / 16;

  /// `shard` is where one starts. The caller holds its lock, and that of each word which it sets.
  Journal(const Memory& memory, Offset shard) noexcept : memory_(memory), shard_(shard) {}

  template <class Word>
  void set(Offset at, Word value) {
    const Memory memory = memory_;
    note(at, memory.load<Word>(at));
    memory.store(at, value);
  }

  template <class Word>
  void add(Offset at, std::int64_t change) {
    set(at, static_cast<Word>(memory_.load<Word>(at) + static_cast<Word>(change)));
  }

  /// Lets the caller write a word by other means.
  template <class Word>
  void note(Offset at, Word old) {
    // Copies, since each store makes the compiler read the members again.
    const Memory memory = memory_;
    const Offset shard = shard_;
    const Offset next = record(length_);
    expect_sound(length_ < capacity);
    const std::uint32_t length = ++length_;
    memory.store<std::uint64_t>(next, at + (sizeof(Word) == 4 ? 1 : 0));
    memory.store<std::uint64_t>(next + 8, old);
    memory.store(shard + field::journal_length, length);
  }

  void commit() { memory_.store(shard_ + field::journal_length, length_ = 0); }

  /// For a transaction whose records hold a part of a key or a value that is gone.
  void commit_and_forget() {
    const std::uint32_t length = length_;
    commit();
    memory_.zero(record(0), record(length) - record(0));
  }

  bool is_open() const noexcept { return length_ != 0; }

  /// Undoes the open transaction, which may be that of a dead session. It can be cut short and done again.
  STRCELL_NOINLINE void roll_back() {
    for (std::uint32_t i = std::min(memory_.load<std::uint32_t>(shard_ + field::journal_length), capacity);
         i-- != 0;) {
      const auto at = memory_.load<std::uint64_t>(record(i));
      const auto old = memory_.load<std::uint64_t>(record(i) + 8);
      // Only damage makes such a record, and the locks must be let go all the same.
      if (at < extent::header_size || at >= memory_.size()) continue;
      if (at % 4 == 1) memory_.store(at - 1, static_cast<std::uint32_t>(old));
      if (at % 8 == 0) memory_.store(at, old);
    }
    length_ = capacity;
    commit_and_forget();
  }

 private:
  Offset record(std::uint32_t index) const noexcept { return shard_ + field::journal + Offset{index} * 16; }

  Memory memory_;
  Offset shard_;
  std::uint32_t length_ = 0;
};

}  // namespace strcell::shared

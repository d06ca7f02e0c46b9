// The bytes of a shared map. Anything may have written them, so every access is checked.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "../base/error.hpp"
#include "../base/word.hpp"

namespace strcell::shared {

using Offset = std::uint64_t;

/// A test build sets this to see the memory as a writer that was killed before each store would leave it.
inline thread_local void (*store_probe)() = nullptr;

#ifdef STRCELL_STORE_PROBE
inline void probe_store() {
  if (store_probe != nullptr) store_probe();
}
#else
constexpr void probe_store() noexcept {}
#endif

[[noreturn]] STRCELL_NOINLINE inline void refuse_damage() {
  throw Error(ErrorCode::corrupted, "the shared map's file has been damaged or cut short by something else");
}

inline void expect_sound(bool condition) {
  if (!condition) [[unlikely]]
    refuse_damage();
}

/// Words are little-endian, of 8, 32 or 64 bits, and aligned.
class Memory {
 public:
  Memory() noexcept = default;
  explicit Memory(std::span<char> bytes) noexcept : start_(bytes.data()), size_(bytes.size()) {}

  std::uint64_t size() const noexcept { return size_; }

  template <class Word>
  Word load(Offset at, std::memory_order order = std::memory_order_relaxed) const {
    return ordered(word<Word>(at).load(order));
  }

  /// A process that is killed has made a prefix of its stores, since the compiler cannot move one past
  /// another. The system makes them all visible before it drops that process's file locks.
  template <class Word>
  void store(Offset at, Word value, std::memory_order order = std::memory_order_relaxed) const {
    probe_store();
    std::atomic_signal_fence(std::memory_order_seq_cst);
    word<Word>(at).store(ordered(value), order);
    std::atomic_signal_fence(std::memory_order_seq_cst);
  }

  template <class Word>
  bool replace(Offset at, Word expected, Word value) const {
    probe_store();
    expected = ordered(expected);
    return word<Word>(at).compare_exchange_strong(expected, ordered(value));
  }

  /// Sets a word that no lock guards to `change(word)`.
  template <class Word, class Change>
  void update(Offset at, const Change& change) const {
    for (Word old = load<Word>(at, std::memory_order_seq_cst); change(old) != old; old = load<Word>(at)) {
      if (replace(at, old, change(old))) return;
    }
  }

  /// For a counter that a lock guards, and that a killed call may leave one short.
  void count(Offset at) const { store(at, load<std::uint64_t>(at) + 1); }

  std::span<char> bytes(Offset at, std::uint64_t count) const {
    expect_sound(at <= size_ && count <= size_ - at);
    return {start_ + at, static_cast<std::size_t>(count)};
  }

  void write(Offset at, std::string_view content) const {
    probe_store();
    detail::move_bytes(bytes(at, content.size()).data(), content.data(), content.size());
  }

  void zero(Offset at, std::uint64_t count) const {
    probe_store();
    std::atomic_signal_fence(std::memory_order_seq_cst);
    std::ranges::fill(bytes(at, count), '\0');
  }

  /// The same for a long range. A page that holds zeros already stays clean, or unused.
  void zero_sparsely(Offset from, Offset to) const {
    static constexpr char page[4096]{};
    while (from < to) {
      const std::span<char> part = bytes(from, std::min<Offset>(to - from, sizeof page - from % sizeof page));
      if (std::memcmp(part.data(), page, part.size()) != 0) zero(from, part.size());
      from += part.size();
    }
  }

  /// Asks for so many cache lines from `at` on.
  void prefetch(Offset at, unsigned lines = 1) const noexcept {
    if (at + Offset{lines} * 64 > size_) return;
    for (unsigned line = 0; line < lines; ++line) detail::prefetch(start_ + at + std::size_t{line} * 64);
  }

 private:
  static_assert(std::atomic<std::uint64_t>::is_always_lock_free, "a lock of one process guards nothing");

  template <class Word>
  static Word ordered(Word value) noexcept {
    if constexpr (!detail::little_endian && sizeof(Word) != 1) value = detail::reverse_bytes(value);
    return value;
  }

  /// The size is a multiple of 8.
  template <class Word>
  std::atomic<Word>& word(Offset at) const {
    expect_sound(at < size_);
    return *reinterpret_cast<std::atomic<Word>*>(start_ + at);
  }

  char* start_ = nullptr;
  std::uint64_t size_ = 0;
};

}  // namespace strcell::shared

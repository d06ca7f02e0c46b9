#pragma once

#include <cstddef>
#include <cstdint>

#include "../base/buffer.hpp"
#include "../cell/hash.hpp"

namespace strcell::detail {

/// A growing map from integers to 32-bit values, with a random seed.
class IntMap {
 public:
  static constexpr std::uint32_t absent = 0xFFFFFFFF;

  std::uint32_t get(std::uint64_t key) const noexcept { return slots_[slot_of(key)].value; }

  /// `key` must be new, and `value` not `absent`.
  void add(std::uint64_t key, std::uint32_t value) {
    if (size_ >= slots_.size() / 4 * 3) grow();
    slots_[slot_of(key)] = {static_cast<std::uint32_t>(key), static_cast<std::uint32_t>(key >> 32), value};
    ++size_;
  }

 private:
  struct Slot {
    std::uint32_t key_low;
    std::uint32_t key_high;
    std::uint32_t value;

    std::uint64_t key() const noexcept { return std::uint64_t{key_high} << 32 | key_low; }
  };

  static constexpr Slot vacant{0, 0, absent};

  std::size_t slot_of(std::uint64_t key) const noexcept {
    const std::size_t mask = slots_.size() - 1;
    std::size_t slot = static_cast<std::size_t>(hash_(key)) & mask;
    while (slots_[slot].value != absent && slots_[slot].key() != key) slot = (slot + 1) & mask;
    return slot;
  }

  void grow() {
    Buffer<Slot> old(slots_.size() * 2, vacant);
    slots_.swap(old);
    for (const Slot& slot : old) {
      if (slot.value != absent) slots_[slot_of(slot.key())] = slot;
    }
  }

  const Hasher& hash_ = Hasher::for_process();
  /// A power of two of them.
  Buffer<Slot> slots_{32, vacant};
  std::size_t size_ = 0;
};

}  // namespace strcell::detail

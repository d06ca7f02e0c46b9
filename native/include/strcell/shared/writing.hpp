// Giving a key of a shared map its value.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "room.hpp"

namespace strcell::shared {

/// The bits of a number, or else bytes.
struct Value {
  static Value of(double number) noexcept { return {detail::load<std::uint64_t>(&number), {}}; }
  static Value of(std::string_view bytes) noexcept { return {bytes.size(), bytes}; }

  double number() const noexcept { return detail::load<double>(&word); }

  /// What a head keeps of it.
  std::uint64_t word = 0;
  std::string_view bytes;
};

inline std::uint32_t checksum_of(const Session& session, Hash key, std::string_view value) noexcept {
  return static_cast<std::uint32_t>((key.bits >> 20) + (value.empty() ? 0 : session.hasher.portable(value)));
}

/// One key, and what it is to have.
struct Write {
  std::string_view key;
  Hash hash;
  Value value;
  Urgency urgency;
  std::uint8_t flags = 0;
};

/// Replaces the value in an entry's own blocks, if it is a number or is short and about as long as the old.
inline bool try_overwrite(Call& call, const Write& write, Slot slot, const Entry& old) {
  constexpr std::size_t longest = 256;
  const Block& head = old.head();
  const Index index = call.home_index();
  const std::string_view bytes = write.value.bytes;
  if (!call.view.has_numbers) {
    const std::uint64_t size = write.key.size() + bytes.size();
    const bool is_snug = size <= head.room() && head.room() - size < offset_of(call.home.layout.min_block);
    const std::size_t reach = std::max(bytes.size(), old.value_size());
    if (!is_snug || reach > longest || call.memory.load<Ref>(head.link()) != 0) return false;
    // The hand reads sizes and keys under this lock alone.
    call.arena_of(head.ref);
    const Offset start = head.content() + write.key.size();
    for (Offset at = start / 8 * 8; at < start + reach; at += 8)
      call.journal.note(at, call.memory.load<std::uint64_t>(at));
    call.memory.write(start, bytes);
    if (reach != bytes.size()) call.memory.zero(start + bytes.size(), reach - bytes.size());
    call.journal.add<std::uint64_t>(
        call.base + field::bytes,
        static_cast<std::int64_t>(bytes.size()) - static_cast<std::int64_t>(old.value_size()));
  } else if (index.urgency(slot) == write.urgency && old.flags() == write.flags) {
    call.memory.store(head.start() + block::value, write.value.word);
    old.note_use();
    return true;
  }
  // A number's too, or after a power cut a stale journal could give its value to the block's next key.
  call.journal.set(head.start() + block::checksum, checksum_of(call.session, write.hash, bytes));
  call.journal.set(head.start() + block::value, write.value.word);
  if (old.flags() != write.flags) {
    call.journal.note(head.start() + block::key, call.memory.load<std::uint32_t>(head.start() + block::key));
    old.set_flags(write.flags);
  }
  index.set_mark(call.journal, slot, write.hash.tag(), write.urgency);
  call.journal.commit_and_forget();
  old.note_use();
  return true;
}

/// A new entry on the `building` chain.
inline Entry built(Call& call, const Write& write, const std::optional<Entry>& old) {
  const Memory& memory = call.memory;
  const Block head = RoomFinder(call, write.hash.kind, old ? old->head().ref : 0)
                         .build(write.key.size() + write.value.bytes.size());
  const std::uint32_t uses = old ? std::min(old->uses() + 1, Entry::max_uses)
                             : call.arena_of(head.ref).is_just_ahead_of_hand(head.ref) ? 1
                                                                                       : 0;
  memory.store(head.start() + block::checksum, checksum_of(call.session, write.hash, write.value.bytes));
  memory.store(head.start() + block::value, write.value.word);
  const std::uint32_t flags = write.flags | static_cast<unsigned>(write.hash.kind);
  memory.store(head.start() + block::key,
               flags << 24 | uses << 16 | static_cast<std::uint32_t>(write.key.size()));
  const Entry entry = call.entry(head.ref);
  const auto fill = [&](std::size_t skip, std::string_view bytes) {
    entry.for_each_part(skip, bytes.size(), [&](Offset at, std::size_t done, std::size_t size) {
      if (done != 0) call.show_progress();
      memory.write(at, {bytes.data() + done, size});
    });
  };
  fill(0, write.key);
  fill(write.key.size(), write.value.bytes);
  return entry;
}

/// A slot for a new key. Chance does not fill an index, but keys that were picked by their hashes can.
inline Slot vacancy_for(Call& call, Hash hash) {
  std::optional<Slot> slot = call.home_index().vacancy(hash);
  if (!slot && call.session.evicts) slot = evict_from_bucket(call, hash.bucket(call.home.layout));
  if (!slot) refuse_as_full();
  return *slot;
}

/// `known` is the key's slot, if it has one that has not expired.
STRCELL_NOINLINE STRCELL_FLATTEN inline void put(Call& call, const Write& write, std::optional<Slot> known) {
  const Index index = call.home_index();
  release_chain(call, call.base + field::discarded);
  std::optional<Entry> old;
  if (known) {
    old = call.entry(index.head(*known));
    if (try_overwrite(call, write, *known, *old)) return;
  } else {
    // More than it adds, so that the expired do not pile up.
    if (reclaim_expired(call, call.home) != 0) reclaim_expired(call, call.home);
  }
  const Slot slot = known ? *known : vacancy_for(call, write.hash);
  const Entry entry = built(call, write, old);
  // As in `unlink`, every lock comes before the transaction.
  if (old) call.arena_of(old->head().ref);
  Block head = entry.head();
  head.form = Form::head;
  call.journal.set(head.start(), head.word());
  call.journal.set<Ref>(call.base + field::building, 0);
  index.set_head(call.journal, slot, head.ref);
  index.set_mark(call.journal, slot, write.hash.tag(), write.urgency);
  if (old) {
    call.journal.add<std::uint64_t>(call.base + field::bytes,
                                    content_size(call.view, entry) - content_size(call.view, *old));
    discard(call, old->head());
    call.journal.commit_and_forget();
  } else {
    count_in(call, index, entry, 1);
    index.count_passing(write.hash, slot, 1);
    call.journal.commit();
  }
}

}  // namespace strcell::shared

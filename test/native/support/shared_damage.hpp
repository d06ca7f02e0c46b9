// Uses a shared map that something else writes into. The tests and the fuzzer supply the choices.
#pragma once

#include <string>

#include "shared_model.hpp"

namespace strcell::test {

/// Any answer will do, and so will the errors that damage can cause.
template <class Choices>
void use_damaged(Disk& disk, const shared::Map& map, const shared::Owner& owner, Choices& choices) {
  const shared::Session& session = map.session();
  const shared::View& view = session.view();
  // Garbage that names this session would be waited for, rightly, for seconds.
  for (unsigned lane = 0; lane < view.lanes(); ++lane) {
    const auto word = view.memory.load<std::uint32_t>(view.lock_of(lane));
    if (word == shared::awaited_bit || shared::holder_in(word) == session.number)
      view.memory.store<std::uint32_t>(view.lock_of(lane), 0);
  }
  const std::size_t number = choices.below(64);
  const std::string key = padded_key(number, number % 4 == 0 ? number * 40 : 0);
  const shared::Ttl ttl{choices.below(2) * 20};
  disk.clock += 1;
  const std::optional<Error> error = error_from([&] {
    shared::Cursor cursor{number % 16};
    shared::Scratch copy;
    switch (choices.below(20)) {
      case 0:
        return void(map.get(key, copy));
      case 1:
        return void(map.erase(key));
      case 2:
        return void(map.expire(key, ttl));
      case 3:
        return void(shared::Batch().refill(session, cursor, shared::Batch::Content::entries));
      case 4:
        return void(map.erase_some(cursor, ""));
      case 5:
        return number == 0 ? map.clear() : void(map.stats());
      case 6:
        return void(number % 2 == 0
                        ? map.try_lock(key, {owner.id(), 1}, ttl)
                        : map.give_up(shared::Kind::lock, std::to_string(number - 1), {owner.id(), 1}));
      case 7:
        return void(map.claim(key, {owner.id() + number % 2, 1}, 5));
      case 8:
        if (Disk saved; number == 0) return save_to(saved, map);
        if (number < 4 && view.size() + shared::min_growth <= disk.bytes.capacity())
          shared::grow(session, view.size() + shared::min_growth);
        return;
      default:
        if (has_numbers(map)) return void(map.count_hit(key, ttl, 2));
        map.set(key,
                shared::Value::of(std::string(choices.below(number % 2 == 0 ? 60 : view.size() / 12), 'v')),
                ttl);
    }
  });
  CHECK(!error || error->code() == ErrorCode::corrupted || error->code() == ErrorCode::capacity ||
        error->code() == ErrorCode::busy);
}

/// Changes one word, most often one that is in use, and often to what another holds.
template <class Choices>
void damage_a_word(Disk& disk, const shared::View& view, Choices& choices) {
  const auto some_word = [&] {
    const shared::Shard& shard = view.shards()[choices.below(view.shards().size())];
    const shared::Layout& layout = shard.layout;
    const std::array<shared::Offset, 4> ends{shared::field::journal + 64, 64, layout.arena,
                                             layout.shard_size};
    const std::size_t kind = choices.below(5);
    auto at = static_cast<std::size_t>(
        kind == 4 ? shard.lenders - shared::extent::lenders + choices.below(64) * 4
                  : shard.base + choices.below(static_cast<std::size_t>(ends[kind] / 4)) * 4);
    const auto is_dull = [&] {
      const auto word = detail::load_le<std::uint32_t>(&disk.bytes[at]);
      return word == 0 || word == 0x76767676 || word == 0x2E2E2E2E;
    };
    while (kind >= 2 && at + 8 <= disk.bytes.size() && is_dull()) at += 4;
    return &disk.bytes[at];
  };
  char* const word = some_word();
  const auto old = detail::load_le<std::uint32_t>(word);
  const std::array<std::uint32_t, 4> values{0, old ^ std::uint32_t{1} << choices.below(32),
                                            detail::load_le<std::uint32_t>(some_word()),
                                            static_cast<std::uint32_t>(choices.below(UINT32_MAX))};
  detail::store_le(word, values[choices.below(4)]);
}

/// It is refused, or it is sound and stays so.
template <class Choices>
void check_opening(Disk& disk, Choices& choices) {
  std::optional<shared::Map> map;
  if (const std::optional<Error> error = error_from([&] { map = open_map(disk); }))
    return CHECK(error->code() == ErrorCode::corrupted || error->code() == ErrorCode::bad_snapshot);
  const auto owner = map->new_owner();
  for (int i = 0; i < 8; ++i) use_damaged(disk, *map, *owner, choices);
  check_sound(*map);
}

template <class Choices>
void check_damage(Choices& choices) {
  Disk disk(10 << 16);
  {
    const ValueType values = choices.below(4) == 0 ? ValueType::number : ValueType::bytes;
    const std::uint64_t size = choices.below(8) == 7 ? 1 << 19 : 1 << 16;
    const shared::Map map = new_map(disk, settings_of(values, size, choices.below(2) == 0));
    const auto owner = map.new_owner();
    for (std::size_t left = choices.below(200); left != 0; --left) use_damaged(disk, map, *owner, choices);
    for (std::size_t left = choices.below(100); left != 0; --left) {
      if (choices.below(8) == 0) damage_a_word(disk, map.session().view(), choices);
      use_damaged(disk, map, *owner, choices);
    }
  }
  check_opening(disk, choices);
}

}  // namespace strcell::test

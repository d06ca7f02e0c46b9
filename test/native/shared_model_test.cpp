// The shared map in one thread, against a plain map.
#include "support/shared_model.hpp"

#include <map>
#include <set>
#include <string>

#include "support/allocations.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

namespace {

class SharedModel {
 public:
  explicit SharedModel(const shared::Settings& settings) : map_(new_map(disk_, settings)) {}

  void run(std::size_t steps) {
    for (std::size_t step = 0; step < steps; ++step) {
      if (step % 500 == 0) compare_all();
      if (step == steps * 2 / 5 || step == steps * 3 / 5) grow_by(step == steps * 2 / 5 ? 40'001 : 600'000);
      if (step == steps / 2) shared::finish_moving(map_.session());
      if (step == steps * 3 / 4) {
        map_.clear();
        known_.clear();
      }
      disk_.clock += random_.below(3);
      const std::size_t scale = std::array<std::size_t, 5>{40, 3000, 300, 7000, 100}[step / 700 % 5];
      take_step(scale * static_cast<std::size_t>(map_.settings().size >> 16) / 2);
    }
    compare_all();
    CHECK(map_.stats().expirations > 0 && (map_.settings().evicts ? map_.stats().evictions : refusals_) > 0);
  }

 private:
  struct Known {
    std::string value;
    std::uint64_t deadline;
  };

  /// As a grower that is killed before it has moved a key leaves it.
  void grow_by(std::uint64_t more) {
    const shared::View& view = map_.session().follow();
    shared::prepare_extent(map_.session(), view.size() + more);
    view.memory.store(shared::global::stage, view.stage + 1);
  }

  std::uint64_t deadline_for(shared::Ttl ttl) const {
    const std::uint64_t ms = ttl.ms == 0 ? map_.settings().ttl : ttl.ms;
    return ms == 0 || ms == shared::Ttl::forever ? UINT64_MAX : disk_.clock + ms;
  }

  void take_step(std::size_t scale) {
    const std::size_t number = random_.below(400);
    const std::string key =
        padded_key(number, number % 4 != 0 ? number % 30
                                           : number * (has_numbers(map_) ? map_.settings().size >> 13 : 4));
    const std::size_t size =
        std::min<std::size_t>(random_.below(scale), map_.settings().size / 8 - key.size());
    const std::string value = has_numbers(map_) ? std::to_string(size) : pattern_of(size, random_.below(256));
    const shared::Ttl ttl{
        std::array<std::uint64_t, 3>{0, shared::Ttl::forever, 1 + random_.below(900)}[random_.below(3)]};
    if (const auto at = known_.find(key); at != known_.end() && is_gone(*at)) known_.erase(at);
    Known* const old = known_.contains(key) ? &known_[key] : nullptr;
    const Known fresh{value, deadline_for(ttl)};
    const Known kept{value, old && ttl.ms == 0 ? old->deadline : fresh.deadline};
    const std::optional<Error> error = error_from([&] {
      switch (random_.below(13)) {
        case 0:
          return CHECK(read_key(map_, key) == (old ? std::optional(old->value) : std::nullopt) &&
                       map_.has(key) == (old != nullptr));
        case 1:
          return CHECK(map_.erase(key) == (known_.erase(key) == 1));
        case 2:
          CHECK(map_.expire(key, ttl) == (old != nullptr));
          if (old) old->deadline = fresh.deadline;
          return;
        case 3:
          return CHECK(map_.ttl_of(key).value_or(shared::Ttl{0}).ms ==
                       (!old ? 0 : std::min(old->deadline - disk_.clock, shared::Ttl::forever)));
        case 4: {
          const std::string& expected = old && number % 2 == 0 ? old->value : value;
          const bool expects_none = random_.below(2) == 0;
          const bool matches = expects_none ? !old : old && old->value == expected;
          CHECK(map_.compare_and_set(key,
                                     expects_none ? std::nullopt : std::optional(value_for(map_, expected)),
                                     value_for(map_, value), ttl) == matches);
          if (matches) known_[key] = old ? kept : fresh;
          return;
        }
        case 6:
          CHECK(map_.replace(key, value_for(map_, value), ttl) == (old != nullptr));
          if (old) *old = kept;
          return;
        case 7: {
          const std::string expected = old && number % 2 == 0 ? old->value : value;
          const bool matches = old && old->value == expected;
          CHECK(map_.erase(key, value_for(map_, expected)) == matches);
          if (matches) known_.erase(key);
          return;
        }
        case 8:
          return toggle_lock(std::to_string(number % 8), ttl);
        case 5:
          if (random_.below(50) == 0) return erase_from_both(std::to_string(number % 40));
          if (has_numbers(map_)) {
            const std::size_t sum = size + (old ? std::stoul(old->value) : 0);
            CHECK(map_.increment(key, static_cast<double>(size), ttl) == static_cast<double>(sum));
            known_[key] = {std::to_string(sum),
                           old && old->deadline != UINT64_MAX ? old->deadline : kept.deadline};
            return;
          }
          [[fallthrough]];
        default:
          map_.set(key, value_for(map_, value), ttl);
          known_[key] = fresh;
          CHECK(map_.has(key));
      }
    });
    CHECK(!error || (error->code() == ErrorCode::capacity && !map_.settings().evicts));
    refusals_ += error ? 1 : 0;
  }

  /// The names are those of keys too.
  void toggle_lock(const std::string& name, shared::Ttl ttl) {
    const shared::Ticket ticket{owner_->id(), 1};
    std::uint64_t& deadline = locks_[name];
    const bool is_held = deadline > disk_.clock;
    CHECK(map_.try_lock(name, ticket, ttl) == !is_held);
    CHECK(!map_.give_up(shared::Kind::lock, name, {ticket.owner, 2}));
    CHECK(!is_held || map_.give_up(shared::Kind::lock, name, ticket));
    deadline = is_held ? 0 : ttl.ms == 0 ? UINT64_MAX : deadline_for(ttl);
  }

  void erase_from_both(const std::string& prefix) {
    compare_all();
    CHECK(erase_prefix(map_, prefix) ==
          std::erase_if(known_, [&](const auto& entry) { return entry.first.starts_with(prefix); }));
  }

  bool is_gone(const std::pair<const std::string, Known>& entry) {
    if (entry.second.deadline <= disk_.clock) return true;
    if (!map_.settings().evicts || map_.has(entry.first)) return false;
    ++missed_;
    return true;
  }

  void compare_all() {
    std::erase_if(known_, [&](const auto& entry) { return is_gone(entry); });
    Contents expected;
    for (const auto& [key, known] : known_) expected[key] = known.value;
    CHECK(contents_of(map_) == expected && map_.stats().entries == expected.size());
    CHECK(missed_ <= map_.stats().evictions);
    check_sound(map_);
    Disk disk;
    save_to(disk, map_);
    const shared::Map saved = open_map(disk);
    CHECK(contents_of(saved) == expected);
    for (const auto& [key, known] : known_) CHECK(saved.ttl_of(key)->ms == map_.ttl_of(key)->ms);
  }

  Disk disk_{2 << 20};
  shared::Map map_;
  std::unique_ptr<shared::Owner> owner_ = map_.new_owner();
  std::map<std::string, std::uint64_t> locks_;
  Random random_{1};
  std::map<std::string, Known> known_;
  std::uint64_t refusals_ = 0;
  std::uint64_t missed_ = 0;
};

}  // namespace

TEST(a_shared_map_does_what_a_plain_one_does) {
  for (const ValueType values : {ValueType::number, ValueType::bytes}) {
    for (const bool evicts : {false, true}) {
      SharedModel({KeyType::bytes, values, (1 << 16) + 77, 2000, evicts}).run(6000);
      SharedModel(settings_of(values, 1 << 20, evicts)).run(3500);
    }
  }
}

TEST(iterating_a_shared_map_gives_each_untouched_key_once_even_as_it_grows) {
  Disk disk(4 << 20);
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 19, false));
  Random random(2);
  for (std::size_t i = 0; i < 5000; ++i) CHECK(try_set(map, std::to_string(i), "value"));
  std::multiset<std::size_t> seen;
  shared::Batch batch;
  for (shared::Cursor cursor; batch.refill(map.session(), cursor, shared::Batch::Content::keys);) {
    if (cursor.steps % 20 == 0) shared::grow(map.session(), (1 << 19) + cursor.steps * cursor.steps * 700);
    for (std::size_t at = 0; at < batch.size(); ++at) {
      seen.insert(std::stoul(std::string(batch[at].key)));
      map.erase(std::to_string(2000 + random.below(6000)));
      try_set(map, std::to_string(2000 + random.below(6000)), pattern_of(random.below(100), 0));
    }
  }
  CHECK(map.session().view().extents().size() == 4 && map.session().view().lanes() == 4);
  for (std::size_t i = 0; i < 2000; ++i) CHECK(seen.count(i) == 1);
}

TEST(a_shared_map_survives_the_failure_of_any_allocation) {
  Disk disk;
  const shared::Map map = new_map(disk, settings_of(ValueType::bytes, 1 << 16, true));
  // Small holes, so that long keys are split and must be copied to be hashed.
  for (std::size_t i = 0; i < 150; ++i) try_set(map, std::to_string(i), pattern_of(300, i));
  for (std::size_t i = 0; i < 150; i += 2) map.erase(std::to_string(i));
  Contents written = contents_of(map);
  int failures = 0;
  const auto fail_each = [&](const std::function<void()>& operation) {
    for (int allowed = 0;; ++allowed, ++failures) {
      const std::int64_t live = live_bytes();
      try {
        const AllocationLimit limit(allowed);
        return operation();
      } catch (const std::bad_alloc&) {
        CHECK(live_bytes() == live);
        check_sound(map);
        for (const auto& [key, value] : contents_of(map)) CHECK(written[key] == value);
      }
    }
  };
  for (std::size_t i = 0; i < 30; ++i) {
    const std::string key = padded_key(i, 1500);
    const std::string value = pattern_of(1500, i);
    fail_each([&] { map.set(key, shared::Value::of(value)); });
    written[key] = value;
  }
  CHECK(std::exchange(failures, 0) > 0);
  fail_each([&] { CHECK(read_key(map, padded_key(29, 1500)) == pattern_of(1500, 29)); });
  fail_each([&] { contents_of(map); });
  fail_each([&] { shared::Verifier(map.session()).run(); });
  CHECK(failures >= 3);
}

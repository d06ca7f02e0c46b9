// Shared maps. A TTL is in ms: 0 if none was given, and infinity for none.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <strcell/shared/map.hpp>
#include <strcell/shared/private_memory.hpp>

#include "../machinery/async_job.hpp"
#include "../machinery/exports.hpp"
#include "../machinery/posted.hpp"
#include "../system/shared_file.hpp"

namespace strcell::binding {
namespace {

using shared::Scratch;
using shared::Ttl;
using shared::Value;

struct SharedMap : shared::Map {
  /// A file counts for nothing, so that it is closed by the time `dispose` returns.
  std::size_t memory_usage() const noexcept {
    return memory == nullptr ? 0 : static_cast<std::size_t>(settings().size);
  }
  /// A process may have only so many files open, however small.
  std::size_t weight() const noexcept { return memory == nullptr ? 1 << 22 : memory_usage(); }

  /// What it has in place of a file, or null. Its session owns that.
  shared::PrivateMemory* memory;
};

struct LeaseOwner {
  std::size_t memory_usage() const noexcept { return 0; }
  shared::Ticket ticket(std::uint64_t number) const noexcept { return {owner->id(), number}; }

  std::shared_ptr<const shared::Owner> owner;
};

using SharedRequest = const Posted<SharedMap>&;

/// A value, which is read once the map is known to have numbers or not.
class PostedValue {
 public:
  static constexpr std::size_t width = 1;

  explicit PostedValue(Delivery delivery) noexcept : delivery_(delivery) {}
  PostedValue& get() noexcept { return *this; }

  Value of(const SharedMap& map) {
    return map.settings().values == ValueType::number ? Value::of(Parameter<double>(delivery_).get())
                                                      : Value::of(text_.emplace(delivery_).get().view());
  }

 private:
  Delivery delivery_;
  std::optional<Parameter<Text>> text_;
};

}  // namespace

template <>
class Parameter<PostedValue&> : public PostedValue {
  using PostedValue::PostedValue;
};

namespace {

/// No lock is held by now, so a garbage collection keeps nobody waiting.
napi_value shared_value(Environment& environment, const SharedMap& map, std::optional<Value> value) {
  const ValueType type = map.settings().values;
  if (!value) return nullptr;
  return type == ValueType::number ? to_js(environment, value->number())
                                   : key_to_js(environment, value->bytes, type == ValueType::bytes);
}

void write_numbers(std::span<double> out, std::initializer_list<std::uint64_t> numbers) {
  std::transform(numbers.begin(), numbers.begin() + std::min(numbers.size(), out.size()), out.begin(),
                 [](std::uint64_t number) { return static_cast<double>(number); });
}

double ms_of(Ttl ttl) noexcept {
  return ttl.ms == Ttl::forever ? std::numeric_limits<double>::infinity() : static_cast<double>(ttl.ms);
}

/// Calls `step(cursor)` with the cursor that JS keeps.
template <class Step>
auto with_cursor(std::span<std::uint32_t> kept, const Step& step) {
  if (kept.size() < 2) throw Failure{nullptr, "there is no room for the cursor"};
  shared::Cursor cursor{kept[0], kept[1]};
  const auto result = step(cursor);
  kept[0] = static_cast<std::uint32_t>(cursor.steps);
  kept[1] = static_cast<std::uint32_t>(cursor.extents);
  return result;
}

std::unique_ptr<shared::File> file_of(double descriptor, Text path, const SharedFileUse& use) {
  if (!(descriptor >= 0 && descriptor <= std::numeric_limits<int>::max()))
    throw Failure{nullptr, "the descriptor is not valid"};
  return open_shared_file({static_cast<int>(descriptor), path.view(), 0}, use);
}

void export_sessions(Exports& exports) {
  // A negative descriptor stands for no file, a size of 0 for no settings, and a negative `evicts` for the
  // file's.
  exports.function("sharedOpen", [](double descriptor, Text path, bool byte_keys, std::uint8_t value_type,
                                    std::uint64_t size, std::uint64_t ttl, double evicts, bool resets,
                                    std::uint32_t busy_timeout, std::uint64_t memory_limit) {
    const shared::Settings settings{byte_keys ? KeyType::bytes : KeyType::text, ValueType{value_type}, size,
                                    ttl >= Ttl::forever ? 0 : ttl, evicts > 0};
    if ((size != 0 || descriptor < 0) && !settings.is_valid())
      throw Failure{nullptr, "the settings are not valid"};
    shared::OpenOptions options{std::nullopt, resets};
    if (size != 0) options.settings = settings;
    if (ttl != Ttl::not_given) options.ttl = settings.ttl;
    if (evicts >= 0) options.evicts = settings.evicts;
    options.busy_timeout = std::chrono::milliseconds(busy_timeout);
    if (!(descriptor < 0))
      return new_handle(SharedMap{{file_of(descriptor, path, {false, memory_limit}), options}, nullptr});
    auto memory = std::make_unique<shared::PrivateMemory>(size);
    shared::PrivateMemory* const kept = memory.get();
    return new_handle(SharedMap{{std::move(memory), options}, kept});
  });
  exports.constant("minSharedSize", shared::min_size);
  exports.constant("maxSharedMebibytes", shared::max_size >> 20);
  exports.constant("defaultBusyTimeout", shared::Patience::default_timeout.count());
  exports.function("sharedSettings", [](const SharedMap& map, std::span<double> out) {
    const shared::Session& session = map.session();
    write_numbers(out, {static_cast<std::uint8_t>(map.settings().keys),
                        static_cast<std::uint8_t>(map.settings().values), session.follow().size(),
                        session.ttl, session.evicts ? 1U : 0U});
  });
  exports.function("sharedGrow", [](const SharedMap& map, std::uint64_t size) {
    return shared::grow(map.session(), size);
  });
  exports.function("sharedSetTime", [](const SharedMap& map, std::uint64_t time) {
    if (map.memory == nullptr) throw Failure{nullptr, "only a map with no file has a clock of its own"};
    // A deadline of 0 is none, and a test's clock may well start there.
    map.memory->set_time(std::min(time, shared::end_of_time / 2) + 1);
  });
  exports.function("sharedStats", [](const SharedMap& map, std::span<double> out) {
    const shared::Stats stats =
        map.stats(out.size() > 7 ? shared::Detail::all : shared::Detail::without_free_bytes);
    write_numbers(out, {stats.entries, stats.bytes, stats.hits, stats.misses, stats.evictions,
                        stats.expirations, stats.recoveries, stats.free_bytes});
  });
  exports.function("sharedClear", [](const SharedMap& map) { map.clear(); });
}

void export_saving(Exports& exports) {
  exports.function("sharedIsInUse", [](double descriptor, Text path) {
    return file_of(descriptor, path, {true})->is_locked(shared::lock_byte::of_session(1), INT32_MAX);
  });
  exports.function("sharedSave", [](Environment& environment, const SharedMap& map, double descriptor,
                                    Text path, std::uint64_t memory_limit, const StopSwitch& stop_switch) {
    return in_background(
        environment, stop_switch,
        [map, file = file_of(descriptor, path, {true, memory_limit})](detail::Stop stop) mutable {
          shared::save(map.session(), std::move(file), stop);
          return true;
        });
  });
}

void export_calls_on_a_key(Exports& exports) {
  exports.posted("sharedGet", [](Environment& environment, SharedRequest request, std::uint64_t stale_for) {
    Scratch copy;
    return shared_value(environment, request.read(), request.read().get(request.bytes(), copy, stale_for));
  });
  exports.posted("sharedPeek", [](Environment& environment, SharedRequest request) {
    Scratch copy;
    return shared_value(environment, request.read(), request.read().peek(request.bytes(), copy));
  });
  exports.posted("sharedHas", [](SharedRequest request) { return request.read().has(request.bytes()); });
  exports.posted("sharedSet", [](SharedRequest request, PostedValue& value, std::uint64_t ttl) {
    request.read().set(request.storable(), value.of(request.read()), {ttl});
  });
  // Without `expects`, the key must be absent.
  exports.posted("sharedSetIf", [](SharedRequest request, bool expects, PostedValue& expected,
                                   PostedValue& value, std::uint64_t ttl) {
    const SharedMap& map = request.read();
    return map.compare_and_set(request.storable(), expects ? std::optional(expected.of(map)) : std::nullopt,
                               value.of(map), {ttl});
  });
  exports.posted("sharedIncrement", [](SharedRequest request, double by, std::uint64_t ttl) {
    return request.read().increment(request.storable(), by, {ttl});
  });
  exports.posted("sharedReplace", [](SharedRequest request, PostedValue& value, std::uint64_t ttl) {
    return request.read().replace(request.bytes(), value.of(request.read()), {ttl});
  });
  // The reply is the ms that are left.
  exports.posted("sharedCountHit",
                 [](Environment& environment, SharedRequest request, std::uint64_t ttl, double limit) {
                   const shared::Hit hit = request.read().count_hit(request.storable(), {ttl}, limit);
                   detail::store(environment.mailbox.reply().data(), ms_of(hit.left));
                   return hit.count;
                 });
  exports.posted("sharedTakeBackHit",
                 [](SharedRequest request) { request.read().take_back_hit(request.bytes()); });
  exports.posted("sharedDeleteIf", [](SharedRequest request, PostedValue& expected) {
    return request.read().erase(request.bytes(), expected.of(request.read()));
  });
  exports.posted("sharedDelete", [](SharedRequest request) { return request.read().erase(request.bytes()); });
  exports.posted("sharedTtlOf", [](SharedRequest request) -> std::optional<double> {
    const std::optional<Ttl> ttl = request.read().ttl_of(request.bytes());
    return ttl ? std::optional(ms_of(*ttl)) : std::nullopt;
  });
  exports.posted("sharedExpire", [](SharedRequest request, std::uint64_t ttl) {
    return request.read().expire(request.bytes(), {ttl});
  });
}

void export_leases(Exports& exports) {
  exports.function("sharedOwner",
                   [](const SharedMap& map) { return new_handle(LeaseOwner{map.new_owner()}); });
  exports.posted("sharedTryLock",
                 [](SharedRequest request, const LeaseOwner& owner, std::uint64_t ticket, std::uint64_t ttl) {
                   return request.read().try_lock(request.storable(), owner.ticket(ticket), {ttl});
                 });
  exports.posted("sharedGiveUp",
                 [](SharedRequest request, const LeaseOwner& owner, std::uint64_t ticket, bool is_lock) {
                   return request.read().give_up(is_lock ? shared::Kind::lock : shared::Kind::computation,
                                                 request.bytes(), owner.ticket(ticket));
                 });
  exports.posted("sharedClaim", [](SharedRequest request, const LeaseOwner& owner, std::uint64_t ticket,
                                   std::uint64_t stale_for) {
    return static_cast<unsigned>(request.read().claim(request.storable(), owner.ticket(ticket), stale_for));
  });
  exports.posted("sharedSettle", [](SharedRequest request, const LeaseOwner& owner, std::uint64_t ticket,
                                    PostedValue& value, std::uint64_t ttl, std::uint64_t stale_for) {
    const SharedMap& map = request.read();
    map.settle(request.storable(), owner.ticket(ticket), value.of(map), {ttl}, stale_for);
  });
}

/// Each gives undefined once no step is left.
void export_walks(Exports& exports) {
  exports.function(
      "sharedNextKeys",
      [](Environment& environment, const SharedMap& map, std::span<std::uint32_t> kept) -> napi_value {
        shared::Batch batch;
        with_cursor(kept, [&](shared::Cursor& cursor) {
          while (batch.size() == 0 && batch.refill(map.session(), cursor, shared::Batch::Content::keys))
            continue;
          return true;
        });
        if (batch.size() == 0) return nullptr;
        const bool as_bytes = map.settings().keys == KeyType::bytes;
        napi_value keys = nullptr;
        check(napi_create_array_with_length(environment.env, batch.size(), &keys));
        for (std::uint32_t at = 0; at < batch.size(); ++at)
          check(napi_set_element(environment.env, keys, at, key_to_js(environment, batch[at].key, as_bytes)));
        return keys;
      });
  exports.function("sharedDeleteSome", [](const SharedMap& map, std::span<std::uint32_t> kept, Probe prefix) {
    return with_cursor(kept, [&](shared::Cursor& cursor) { return map.erase_some(cursor, prefix.bytes); });
  });
}

}  // namespace

void export_shared(Exports& exports) {
  export_sessions(exports);
  export_calls_on_a_key(exports);
  export_leases(exports);
  export_walks(exports);
  export_saving(exports);
}

}  // namespace strcell::binding

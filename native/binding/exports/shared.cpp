// Shared maps. A TTL is in ms: 0 for the map's own, and infinity for none.
#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <strcell/shared/map.hpp>
#include <strcell/shared/private_memory.hpp>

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
    return has_file ? 0 : static_cast<std::size_t>(settings().size);
  }
  /// A process may have only so many files open, however small.
  std::size_t weight() const noexcept { return has_file ? 1 << 22 : memory_usage(); }

  bool has_file;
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

/// Calls `step(cursor)` with the cursor that JS keeps.
template <class Step>
auto with_cursor(const SharedMap& map, std::span<double> kept, const Step& step) {
  if (kept.empty()) throw Failure{nullptr, "there is no room for the cursor"};
  const bool is_within = kept[0] >= 0 && kept[0] < static_cast<double>(map.end());
  shared::Map::Cursor cursor = is_within ? static_cast<shared::Map::Cursor>(kept[0]) : map.end();
  const auto result = step(cursor);
  kept[0] = cursor < map.end() ? static_cast<double>(cursor) : -1;
  return result;
}

void export_sessions(Exports& exports) {
  // A negative descriptor stands for no file, and a size of 0 for no settings.
  exports.function("sharedOpen", [](double descriptor, Text path, bool byte_keys, std::uint8_t value_type,
                                    std::uint64_t size, std::uint64_t ttl, bool evicts, bool resets,
                                    bool keeps_ttl, bool keeps_eviction) {
    const shared::Settings settings{byte_keys ? KeyType::bytes : KeyType::text, ValueType{value_type}, size,
                                    ttl, evicts};
    const bool has_file = descriptor >= 0 && descriptor <= std::numeric_limits<int>::max();
    if ((size != 0 || !has_file) && !settings.is_valid())
      throw Failure{nullptr, "the settings are not valid"};
    std::unique_ptr<shared::File> file =
        has_file ? open_shared_file({static_cast<int>(descriptor), path.view(), 0})
                 : std::make_unique<shared::PrivateMemory>(size);
    const shared::OpenOptions options{size != 0 ? std::optional(settings) : std::nullopt, resets, keeps_ttl,
                                      keeps_eviction};
    return new_handle(SharedMap{{std::move(file), options}, has_file});
  });
  exports.constant("minSharedSize", shared::min_size);
  exports.constant("maxSharedMebibytes", shared::max_size >> 20);
  exports.function("sharedSettings", [](const SharedMap& map, std::span<double> out) {
    const shared::Settings& settings = map.settings();
    write_numbers(out, {static_cast<std::uint8_t>(settings.keys), static_cast<std::uint8_t>(settings.values),
                        settings.size, settings.ttl, settings.evicts ? 1U : 0U});
  });
  exports.function("sharedStats", [](const SharedMap& map, std::span<double> out) {
    const shared::Stats stats = map.stats();
    write_numbers(out, {stats.entries, stats.bytes, stats.hits, stats.misses, stats.evictions,
                        stats.expirations, stats.recoveries});
  });
  exports.function("sharedClear", [](const SharedMap& map) { map.clear(); });
}

void export_calls_on_a_key(Exports& exports) {
  exports.posted("sharedGet", [](Environment& environment, SharedRequest request) {
    Scratch copy;
    return shared_value(environment, request.read(), request.read().get(request.bytes(), copy));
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
  exports.posted("sharedCountDown",
                 [](SharedRequest request) { request.read().count_down(request.bytes()); });
  exports.posted("sharedDelete", [](SharedRequest request) { return request.read().erase(request.bytes()); });
  exports.posted("sharedTtlOf", [](SharedRequest request) -> std::optional<double> {
    const std::optional<Ttl> ttl = request.read().ttl_of(request.bytes());
    if (!ttl) return std::nullopt;
    return ttl->ms == Ttl::forever ? std::numeric_limits<double>::infinity() : static_cast<double>(ttl->ms);
  });
  exports.posted("sharedExpire", [](SharedRequest request, std::uint64_t ttl) {
    return request.read().expire(request.bytes(), {ttl});
  });
}

/// A cursor is -1 once it has passed the last slot.
void export_walks(Exports& exports) {
  // Gives the next key. With `with_value`, a pair.
  exports.function(
      "sharedNext",
      [](Environment& environment, const SharedMap& map, std::span<double> cursor,
         bool with_value) -> napi_value {
        Scratch key;
        Scratch copy;
        const std::optional<Value> value = with_cursor(map, cursor, [&](shared::Map::Cursor& at) {
          return map.next(at, key, with_value ? &copy : nullptr);
        });
        if (!value) return nullptr;
        napi_value js_key = key_to_js(environment, key.view(), map.settings().keys == KeyType::bytes);
        if (!with_value) return js_key;
        napi_value js_value = shared_value(environment, map, value);
        napi_value pair = nullptr;
        check(napi_create_array_with_length(environment.env, 2, &pair));
        check(napi_set_element(environment.env, pair, 0, js_key));
        check(napi_set_element(environment.env, pair, 1, js_value));
        return pair;
      });
  exports.function("sharedDeleteSome", [](const SharedMap& map, std::span<double> cursor, Probe prefix) {
    return with_cursor(map, cursor,
                       [&](shared::Map::Cursor& at) { return map.erase_some(at, prefix.bytes); });
  });
}

}  // namespace

void export_shared(Exports& exports) {
  export_sessions(exports);
  export_calls_on_a_key(exports);
  export_walks(exports);
}

}  // namespace strcell::binding

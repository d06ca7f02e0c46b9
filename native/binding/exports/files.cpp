#include <node_api.h>

#include <cstdint>
#include <exception>
#include <optional>
#include <random>
#include <string_view>

#include "../machinery/exports.hpp"
#include "../system/access_list.hpp"
#include "../system/unnamed_file.hpp"
#include "../system/write_order.hpp"

namespace strcell::binding {
namespace {

/// A process may load two copies of the addon, so each numbers its turns from a random place, below 2^52.
std::uint64_t first_turn() noexcept {
  try {
    return std::uint64_t{std::random_device{}()} << 20U;
  } catch (const std::exception&) {
    return 0;
  }
}

/// Never destroyed, since a worker may outlast `exit`.
WriteOrder& write_order() {
  static auto* const order = new WriteOrder(first_turn());
  return *order;
}

void end_turns(void* owner) { write_order().end_all(owner); }

}  // namespace

void export_files(Exports& exports) {
  exports.function("turnTake", [](Environment& environment, Text path) {
    // Node runs the hook after the thread's last file operation, so a lock outlasts the rename that it
    // guards.
    if (write_order().enroll(&environment))
      check(napi_add_env_cleanup_hook(environment.env, end_turns, &environment));
    return static_cast<double>(write_order().take(&environment, path.view()));
  });
  exports.function("turnBefore", [](std::uint64_t turn) {
    const std::optional<std::uint64_t> earlier = write_order().before(turn);
    return earlier ? std::optional(static_cast<double>(*earlier)) : std::nullopt;
  });
  exports.function("turnPath", [](Environment& environment, std::uint64_t turn) {
    return to_js(environment, Text::unchecked(write_order().path_of(turn)));
  });
  exports.function("turnTryLock", [](std::uint64_t turn, std::string_view name) {
    return write_order().try_lock(turn, name);
  });
  exports.function("turnIsSuperseded", [](std::uint64_t turn, std::string_view name) {
    return write_order().is_superseded(turn, name);
  });
  exports.function("turnLand",
                   [](std::uint64_t turn, std::string_view name) { write_order().land(turn, name); });
  exports.function("turnEnd", [](std::uint64_t turn) { write_order().end(turn); });
  exports.function("turnHasEnded", [](std::uint64_t turn) { return write_order().has_ended(turn); });
  exports.function("nameFile", [](std::uint64_t descriptor, std::string_view path) {
    return name_file(static_cast<int>(descriptor), path);
  });
  exports.function("accessListOf", [](Environment& environment, std::uint64_t descriptor) {
    return environment.heap.create_uint8_array(access_list_of(static_cast<int>(descriptor)));
  });
  exports.function("setAccessList", [](std::uint64_t descriptor, std::string_view list) {
    return set_access_list(static_cast<int>(descriptor), list);
  });
}

}  // namespace strcell::binding

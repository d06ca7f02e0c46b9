// What every native object can do, whatever its type.
#include "../machinery/async_job.hpp"
#include "../machinery/exports.hpp"
#include "../machinery/registry.hpp"

namespace strcell::binding {

void export_handles(Exports& exports) {
  exports.function("dispose",
                   [](Environment& environment, napi_value handle) { environment.handles.dispose(handle); });
  exports.function("sweep", [](Environment& environment) { return environment.handles.sweep(); });
  exports.function("clone", [](Environment& environment, napi_value handle) {
    return environment.handles.add(environment.handles.find(handle).clone());
  });
  exports.function("memoryUsage", [](Environment& environment, napi_value handle) {
    const Object& object = environment.handles.find(handle);
    return object.memory_usage() + object.overhead();
  });

  exports.function("slotOf", [](Environment& environment, napi_value handle) {
    return static_cast<std::uint32_t>(environment.handles.slot_of(handle));
  });
  exports.function("mailbox", [](Environment& environment) { return environment.mailbox.buffer(); });

  exports.function("switchCreate", [] { return new_handle(StopSwitch()); });
  exports.function("switchFlip", [](const StopSwitch& stop_switch) { stop_switch.flip(); });

  exports.function("publish", [](Environment& environment, napi_value handle, Text token) {
    registry::publish(&environment, token.view(), environment.handles.find(handle).clone());
  });
  exports.function("withdraw", [](Environment& environment, Text token) {
    registry::withdraw(&environment, token.view());
  });
  exports.function("attach", [](Environment& environment, Sought token) {
    std::unique_ptr<Object> reader = token ? registry::attach(token->view()) : nullptr;
    return reader ? environment.handles.add(std::move(reader)) : nullptr;
  });
}

}  // namespace strcell::binding

// What every native object can do, whatever its type.
#include "exports.hpp"

namespace strcell::binding {

void export_handles(Exports& exports) {
  exports.function("dispose",
                   [](Environment& environment, napi_value handle) { environment.handles.dispose(handle); });
  exports.function("sweep", [](Environment& environment) { return environment.handles.sweep(); });
  exports.function("clone", [](Environment& environment, napi_value handle) {
    return environment.handles.add(environment.handles.find(handle).clone());
  });
  exports.function("memoryUsage", [](Environment& environment, napi_value handle) {
    return environment.handles.find(handle).memory_usage();
  });
}

}  // namespace strcell::binding

// Work on a whole collection, which JS may ask for at once or in the background.
#pragma once

#include "async_job.hpp"
#include "entries.hpp"
#include "exports.hpp"

namespace strcell::binding {

/// Returns a promise of `work(collection, workers)`, on a snapshot of the handle's collection.
template <class Work>
napi_value on_snapshot(Environment& environment, napi_value handle, const StopSwitch& stop_switch,
                       Work work) {
  return in_background(environment, stop_switch,
                       [snapshot = environment.handles.find(handle).clone(), work](detail::Stop stop) {
                         const AnyCollection collection(*snapshot);
                         return work(collection,
                                     detail::Workers(detail::threads_for(collection.size()), stop));
                       });
}

/// Exports `work(collection, workers)` as `name(handle, stop)`. With a switch for `stop` it gives a promise,
/// and with undefined the result.
template <class Work>
void export_bulk(Exports& exports, const char* name, Work /*work*/) {
  exports.function(name, [](Environment& environment, napi_value handle, napi_value stop) {
    if (!Napi::Value(environment.env, stop).IsUndefined()) {
      return on_snapshot(environment, handle, environment.handles.storage<StopSwitch>(stop).read(), Work{});
    }
    const AnyCollection collection(environment.handles.find(handle));
    return to_js(environment, Work{}(collection, detail::threads_for(collection.size())));
  });
}

}  // namespace strcell::binding

#include <napi.h>

#include <memory>

#include "machinery/exports.hpp"
#include "machinery/pooled_cell.hpp"
#include "machinery/reclaimer.hpp"
#include "machinery/registry.hpp"
#include "system/keep_loaded.hpp"

namespace strcell::binding {

void Exports::constant(const char* name, std::size_t value) { add(name, to_js(environment_, value)); }

void Exports::add_function(const char* name, napi_callback callback) {
  napi_value function = nullptr;
  check(napi_create_function(environment_.env, name, NAPI_AUTO_LENGTH, callback, &environment_, &function));
  add(name, function);
}

void Exports::add(const char* name, napi_value value) {
  // Defined rather than assigned: after a few dozen assignments V8 would turn the object into a dictionary.
  object_.DefineProperty(Napi::PropertyDescriptor::Value(name, value, napi_enumerable));
}

namespace {

void destroy_environment(Napi::Env /*env*/, Environment* environment) {
  registry::withdraw_all(environment);
  delete environment;
}

Environment& create_environment(Napi::Env env) {
  auto* environment = new Environment(env, CellSlot::current_of_this_thread());
  env.SetInstanceData<Environment, destroy_environment>(environment);
  return *environment;
}

Napi::Object initialize(Napi::Env env, Napi::Object object) {
  keep_loaded();
  reclaimer::start();
  try {
    Exports exports(create_environment(env), object);
    exports.function(
        "configure", [](Environment& environment, Napi::Function allocate, Napi::Function admit_string,
                        Napi::Function coded_error, Napi::Function uint8_array, Napi::Function uint32_array,
                        bool is_node_worker) {
          environment.watches_termination = is_node_worker;
          environment.heap.configure({allocate, admit_string, coded_error, uint8_array, uint32_array});
        });
    export_cells(exports);
    export_c_strings(exports);
    export_edits(exports);
    export_text(exports);
    export_fixed(exports);
    export_keccak(exports);
    export_handles(exports);
    export_lines(exports);
    export_vectors(exports);
    export_searches(exports);
    export_tables(exports);
    export_snapshots(exports);
    export_arrow(exports);
    export_loans(exports);
    export_frozen(exports);
    export_freezing(exports);
    export_files(exports);
    export_shared(exports);
  } catch (...) {
    throw Napi::Error::New(env, "the addon could not be set up");
  }
  return object;
}

}  // namespace

}  // namespace strcell::binding

using strcell::binding::initialize;
NODE_API_MODULE(strcell, initialize)

#include <node_api.h>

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
  napi_property_descriptor property{};
  property.utf8name = name;
  property.value = value;
  property.attributes = napi_enumerable;
  check(napi_define_properties(environment_.env, object_, 1, &property));
}

namespace {

Environment& create_environment(napi_env env) {
  auto environment = std::make_unique<Environment>(env, CellSlot::current_of_this_thread());
  const auto destroy = [](napi_env, void* data, void*) {
    registry::withdraw_all(data);
    delete static_cast<Environment*>(data);
  };
  check(napi_set_instance_data(env, environment.get(), destroy, nullptr));
  return *environment.release();
}

napi_value initialize(napi_env env, napi_value object) {
  keep_loaded();
  reclaimer::start();
  try {
    Exports exports(create_environment(env), object);
    exports.function(
        "configure", [](Environment& environment, napi_value allocate, napi_value admit_string,
                        napi_value coded_error, napi_value uint8_array, napi_value uint32_array) {
          environment.heap.configure({allocate, admit_string, coded_error, uint8_array, uint32_array});
        });
    export_cells(exports);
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
    export_files(exports);
  } catch (...) {
    napi_throw_error(env, nullptr, "the addon could not be set up");
  }
  return object;
}

}  // namespace

}  // namespace strcell::binding

NAPI_MODULE_INIT() { return strcell::binding::initialize(env, exports); }

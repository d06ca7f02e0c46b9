#pragma once

#include <node_api.h>

#include "handles.hpp"
#include "js_heap.hpp"

namespace strcell::binding {

/// All that the addon keeps for one thread's JS, or for one of several loads on that thread.
struct Environment {
  explicit Environment(napi_env node_env) : env(node_env), heap(node_env), handles(node_env) {}

  napi_env env;
  JsHeap heap;
  HandleTable handles;
};

/// Where a parameter's JS values start.
struct Source {
  Environment& environment;
  const napi_value* values;
};

}  // namespace strcell::binding

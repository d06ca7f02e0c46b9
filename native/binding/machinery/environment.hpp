#pragma once

#include <napi.h>

#include <strcell/node/loan.hpp>

#include "handles.hpp"
#include "js_heap.hpp"
#include "mailbox.hpp"

namespace strcell::binding {

class CellSlot;

/// All that the addon keeps for one thread's JS, or for one of several loads on that thread.
struct Environment {
  Environment(Napi::Env node_env, CellSlot** slot)
      : env(node_env), heap(node_env), handles(node_env), mailbox(node_env), current_slot(slot) {}

  Napi::Env env;
  JsHeap heap;
  HandleTable handles;
  Mailbox mailbox;
  /// The address of a thread-local, which in a shared library costs a call to find.
  CellSlot** current_slot;
  detail::Lender lender{};
  /// Only in a worker of Node itself. See `TerminationWatch`.
  bool watches_termination = false;
};

/// Where a parameter's JS values start.
struct Source {
  Environment& environment;
  const napi_value* values;
};

}  // namespace strcell::binding

#pragma once

#include <napi.h>

#include <atomic>
#include <concepts>
#include <strcell/node/loan.hpp>

#include "handles.hpp"
#include "js_heap.hpp"
#include "mailbox.hpp"

namespace strcell::binding {

class CellSlot;

/// All that the addon keeps for one thread's JS, or for one of several loads on that thread.
struct Environment {
  Environment(Napi::Env node_env, CellSlot** slot)
      : env(node_env), heap(node_env), handles(node_env), mailbox(node_env), current_slot(slot) {
    // A runtime may end a worker without destroying its environment, and then use the address again.
    napi_env found = nullptr;
    if (first_env.compare_exchange_strong(found, node_env) || found == napi_env{node_env}) first = this;
  }
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment() {
    if (first_env == env) first_env = nullptr;
  }

  /// Each load of the addon has a `napi_env` of its own. For the first of them, nothing waits for that to be
  /// read, since the processor predicts the test.
  static Environment& of(napi_env env) {
    if (first_env.load(std::memory_order_relaxed) == env) [[likely]] {
      return *first;
    }
    void* data = nullptr;
    check(napi_get_instance_data(env, &data));
    return *static_cast<Environment*>(data);
  }

  Napi::Env env;
  JsHeap heap;
  HandleTable handles;
  Mailbox mailbox;
  /// The address of a thread-local, which in a shared library costs a call to find.
  CellSlot** current_slot;
  detail::Lender lender{};
  /// Only in a worker of Node itself. See `TerminationWatch`.
  bool watches_termination = false;

 private:
  static inline std::atomic<napi_env> first_env{nullptr};
  /// Only the thread of `first_env` uses it.
  static inline Environment* first = nullptr;
};

/// Where a parameter's JS values start.
struct Source {
  Environment& environment;
  const napi_value* values;
};

/// The same in a posted call. A parameter that cannot come by the mailbox takes it as a `Source`.
struct Delivery {
  const Mailbox::Box& box() const noexcept { return environment.mailbox.box(index); }
  std::size_t slot() const noexcept { return box().slot; }

  /// Asks Node-API for the call's own arguments, which is the cost that posting spares.
  operator Source() const {
    std::size_t count = Mailbox::box_count;
    check(napi_get_cb_info(environment.env, info, &count, arguments, nullptr, nullptr));
    return {environment, arguments + index};
  }

  Environment& environment;
  napi_callback_info info;
  /// Room for `Mailbox::box_count`.
  napi_value* arguments;
  std::size_t index;
  /// Read once, so that the compiler can drop the general path after a test of it.
  std::size_t size = box().size;
};

template <class T>
concept AnySource = std::same_as<T, Source> || std::same_as<T, Delivery>;

}  // namespace strcell::binding

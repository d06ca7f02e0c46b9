// An addon that holds a borrowed vector between calls, and reads and frees it on another thread.
#include <node_api.h>

#include <optional>
#include <strcell/node.hpp>
#include <string>
#include <thread>

namespace {

std::optional<strcell::BorrowedVec> held;

/// Gives the address of the first entry's bytes.
napi_value borrow(napi_env env, napi_callback_info info) {
  std::size_t count = 1;
  napi_value value = nullptr;
  napi_get_cb_info(env, info, &count, &value, nullptr, nullptr);
  held = strcell::BorrowedVec::from(env, value);
  if (!held || held->empty()) return nullptr;
  napi_create_bigint_uint64(env, reinterpret_cast<std::uintptr_t>((*held)[0].view().data()), &value);
  return value;
}

napi_value read_and_return(napi_env env, napi_callback_info /*info*/) {
  std::string text;
  std::thread([&] {
    if (!held) return;
    for (const strcell::Cell& cell : *held) text.append(cell.is_null() ? "(null)" : cell.view()).append("|");
    held.reset();
  }).join();
  napi_value result = nullptr;
  napi_create_string_utf8(env, text.data(), text.size(), &result);
  return result;
}

}  // namespace

NAPI_MODULE_INIT() {
  using Export = std::pair<const char*, napi_callback>;
  for (const auto& [name, callback] : {Export{"borrow", borrow}, Export{"readAndReturn", read_and_return}}) {
    napi_value function = nullptr;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
    napi_set_named_property(env, exports, name, function);
  }
  return exports;
}

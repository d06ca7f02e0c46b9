// An addon built on strcell's headers. Its export is `shout(bytes)`, with `shout.longest(vec)` beside it.
#include <node_api.h>

#include <algorithm>
#include <exception>
#include <strcell/node.hpp>

static napi_value shout(napi_env env, napi_callback_info info) {
  std::size_t count = 1;
  napi_value argument = nullptr;
  void* bytes = nullptr;
  std::size_t size = 0;
  napi_value result = nullptr;
  if (napi_get_cb_info(env, info, &count, &argument, nullptr, nullptr) != napi_ok ||
      napi_get_buffer_info(env, argument, &bytes, &size) != napi_ok) {
    napi_throw_type_error(env, nullptr, "shout takes a Buffer");
    return nullptr;
  }
  try {
    strcell::String text(std::string_view(static_cast<const char*>(bytes), size));
    strcell::trim(text);
    strcell::make_ascii_upper_case(text);
    text += "!";
    napi_create_string_utf8(env, text.data(), text.size(), &result);
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  }
  return result;
}

// The index of the longest entry of a JS StringVec, or -1. It copies nothing and makes no JS string.
static napi_value longest(napi_env env, napi_callback_info info) {
  std::size_t count = 1;
  napi_value argument = nullptr;
  if (napi_get_cb_info(env, info, &count, &argument, nullptr, nullptr) != napi_ok) return nullptr;
  const auto vec = strcell::BorrowedVec::from(env, argument);
  if (!vec) return nullptr;

  const auto found = std::ranges::max_element(*vec, {}, &strcell::Cell::size);
  napi_value result = nullptr;
  napi_create_int64(env, vec->empty() ? -1 : found - vec->begin(), &result);
  return result;
}

// NOLINTNEXTLINE(misc-unused-parameters): the macro names `exports`.
NAPI_MODULE_INIT() {
  napi_value function = nullptr;
  napi_create_function(env, "shout", NAPI_AUTO_LENGTH, shout, nullptr, &function);
  napi_value method = nullptr;
  napi_create_function(env, "longest", NAPI_AUTO_LENGTH, longest, nullptr, &method);
  napi_set_named_property(env, function, "longest", method);
  return function;
}

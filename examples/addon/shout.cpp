// An addon of one function, `shout(bytes)`, built on strcell's headers.
#include <node_api.h>

#include <exception>
#include <strcell/strcell.hpp>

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
    text.push("!");
    napi_create_string_utf8(env, text.c_str(), NAPI_AUTO_LENGTH, &result);
  } catch (const std::exception& error) {
    napi_throw_error(env, nullptr, error.what());
  }
  return result;
}

// NOLINTNEXTLINE(misc-unused-parameters): the macro names `exports`.
NAPI_MODULE_INIT() {
  napi_value function = nullptr;
  napi_create_function(env, "shout", NAPI_AUTO_LENGTH, shout, nullptr, &function);
  return function;
}

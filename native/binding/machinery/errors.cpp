#include "errors.hpp"

#include <cstdint>
#include <new>
#include <optional>
#include <strcell/base/error.hpp>

#include "environment.hpp"

namespace strcell::binding {
namespace {

const char* name_of(ErrorCode code) noexcept {
  switch (code) {
    case ErrorCode::invalid_utf8:
      return "ERR_INVALID_UTF8";
    case ErrorCode::invalid_utf16:
      return "ERR_INVALID_UTF16";
    case ErrorCode::interior_nul:
      return "ERR_INTERIOR_NUL";
    case ErrorCode::char_boundary:
      return "ERR_CHAR_BOUNDARY";
    case ErrorCode::capacity:
      return "ERR_CAPACITY";
    case ErrorCode::bad_snapshot:
      return "ERR_BAD_SNAPSHOT";
    case ErrorCode::not_ascii:
      return "ERR_NOT_ASCII";
    case ErrorCode::invalid_hex:
      return "ERR_INVALID_HEX";
    case ErrorCode::corrupted:
      return "ERR_CORRUPTED";
    case ErrorCode::invalid_line:
      return "ERR_INVALID_LINE";
    case ErrorCode::not_text:
      return "ERR_NOT_TEXT";
    case ErrorCode::out_of_range:
      break;
  }
  return "ERR_OUT_OF_RANGE";
}

napi_value create_error(napi_env env, const char* code, const char* message) {
  void* environment = nullptr;
  check(napi_get_instance_data(env, &environment));
  return static_cast<Environment*>(environment)->heap.create_error(code, message);
}

void define_number(napi_env env, napi_value error, const char* name, std::optional<std::uint64_t> number) {
  if (!number) return;
  napi_property_descriptor property{};
  property.utf8name = name;
  property.attributes = napi_default_jsproperty;
  check(napi_create_double(env, static_cast<double>(*number), &property.value));
  check(napi_define_properties(env, error, 1, &property));
}

/// Clears it. Null if there is none.
napi_value pending_exception(napi_env env) noexcept {
  bool pending = false;
  napi_value exception = nullptr;
  if (napi_is_exception_pending(env, &pending) == napi_ok && pending)
    napi_get_and_clear_last_exception(env, &exception);
  return exception;
}

napi_value translate_current(napi_env env) {
  try {
    throw;
  } catch (const Error& error) {
    return js_error(env, error);
  } catch (const Failure& failure) {
    return create_error(env, failure.code != nullptr ? failure.code : "ERR_INVALID_ARG_TYPE",
                        failure.message);
  } catch (const std::bad_alloc&) {
    return create_error(env, "ERR_OUT_OF_MEMORY", "out of memory");
  } catch (const std::exception& error) {
    return create_error(env, "ERR_SYSTEM_ERROR", error.what());
  }
}

}  // namespace

napi_value js_error(napi_env env, const Error& error) {
  napi_value result = create_error(env, name_of(error.code()), error.what());
  define_number(env, result, "offset", error.offset());
  define_number(env, result, "line", error.line());
  return result;
}

void fail_status(napi_status status) {
  if (status == napi_generic_failure || status == napi_pending_exception) {
    throw Failure{"ERR_SYSTEM_ERROR", "the JS engine refused a call from the addon"};
  }
  throw Failure{nullptr, "the addon was given an argument of the wrong type"};
}

napi_value current_error(napi_env env) noexcept {
  if (napi_value thrown = pending_exception(env)) return thrown;
  try {
    return translate_current(env);
  } catch (...) {
    // Making an error runs JS, which may itself run out of stack.
    return pending_exception(env);
  }
}

void throw_current_error(napi_env env) noexcept {
  bool pending = false;
  if (napi_is_exception_pending(env, &pending) != napi_ok || pending) return;
  if (napi_value error = current_error(env)) napi_throw(env, error);
}

}  // namespace strcell::binding

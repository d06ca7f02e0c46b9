#include "errors.hpp"

#include <cstdint>
#include <new>
#include <optional>
#include <strcell/base/error.hpp>

namespace strcell::binding {
namespace {

using ErrorFactory = napi_status (*)(napi_env, napi_value, napi_value, napi_value*);

struct Kind {
  const char* code;
  ErrorFactory create;
};

Kind kind_of(ErrorCode code) noexcept {
  switch (code) {
    case ErrorCode::invalid_utf8:
      return {"ERR_INVALID_UTF8", napi_create_error};
    case ErrorCode::invalid_utf16:
      return {"ERR_INVALID_UTF16", napi_create_error};
    case ErrorCode::interior_nul:
      return {"ERR_INTERIOR_NUL", napi_create_error};
    case ErrorCode::char_boundary:
      return {"ERR_CHAR_BOUNDARY", napi_create_range_error};
    case ErrorCode::capacity:
      return {"ERR_CAPACITY", napi_create_range_error};
    case ErrorCode::bad_snapshot:
      return {"ERR_BAD_SNAPSHOT", napi_create_error};
    case ErrorCode::not_ascii:
      return {"ERR_NOT_ASCII", napi_create_error};
    case ErrorCode::invalid_hex:
      return {"ERR_INVALID_HEX", napi_create_error};
    case ErrorCode::corrupted:
      return {"ERR_CORRUPTED", napi_create_error};
    case ErrorCode::invalid_line:
      return {"ERR_INVALID_LINE", napi_create_error};
    case ErrorCode::not_text:
      return {"ERR_NOT_TEXT", napi_create_error};
    case ErrorCode::out_of_range:
      break;
  }
  return {"ERR_OUT_OF_RANGE", napi_create_range_error};
}

napi_value create_error(napi_env env, const Kind& kind, const char* message) {
  napi_value code = nullptr;
  napi_value text = nullptr;
  napi_value error = nullptr;
  check(napi_create_string_utf8(env, kind.code, NAPI_AUTO_LENGTH, &code));
  check(napi_create_string_utf8(env, message, NAPI_AUTO_LENGTH, &text));
  check(kind.create(env, code, text, &error));
  return error;
}

void define_number(napi_env env, napi_value error, const char* name, std::optional<std::uint64_t> number) {
  if (!number) return;
  napi_property_descriptor property{};
  property.utf8name = name;
  property.attributes = napi_default_jsproperty;
  check(napi_create_double(env, static_cast<double>(*number), &property.value));
  check(napi_define_properties(env, error, 1, &property));
}

napi_value translate_current(napi_env env) {
  try {
    throw;
  } catch (const Error& error) {
    return js_error(env, error);
  } catch (const Failure& failure) {
    if (failure.code == nullptr)
      return create_error(env, {"ERR_INVALID_ARG_TYPE", napi_create_type_error}, failure.message);
    return create_error(env, {failure.code, napi_create_error}, failure.message);
  } catch (const std::bad_alloc&) {
    return create_error(env, {"ERR_OUT_OF_MEMORY", napi_create_error}, "out of memory");
  } catch (const std::exception& error) {
    return create_error(env, {"ERR_SYSTEM_ERROR", napi_create_error}, error.what());
  }
}

}  // namespace

napi_value js_error(napi_env env, const Error& error) {
  napi_value result = create_error(env, kind_of(error.code()), error.what());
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
  try {
    return translate_current(env);
  } catch (...) {
    return nullptr;
  }
}

void throw_current_error(napi_env env) noexcept {
  bool pending = false;
  if (napi_is_exception_pending(env, &pending) != napi_ok || pending) return;
  if (napi_value error = current_error(env)) napi_throw(env, error);
}

}  // namespace strcell::binding

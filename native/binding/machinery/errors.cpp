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
    case ErrorCode::busy:
      return "ERR_BUSY";
    case ErrorCode::out_of_range:
      break;
  }
  return "ERR_OUT_OF_RANGE";
}

constexpr Failure refusal{"ERR_SYSTEM_ERROR", "the JS engine refused a call from the addon"};

napi_value create_error(Napi::Env env, const char* code, const char* message) {
  return env.GetInstanceData<Environment>()->heap.create_error(code, message);
}

void define(Napi::Object error, const char* name, napi_value value) {
  error.DefineProperty(Napi::PropertyDescriptor::Value(name, value, napi_default_jsproperty));
}

void define_number(Napi::Object error, const char* name, std::optional<std::uint64_t> number) {
  if (number) define(error, name, Napi::Number::New(error.Env(), static_cast<double>(*number)));
}

/// Clears it. Null if there is none.
napi_value pending_exception(Napi::Env env) noexcept {
  bool pending = false;
  napi_value exception = nullptr;
  if (napi_is_exception_pending(env, &pending) == napi_ok && pending)
    napi_get_and_clear_last_exception(env, &exception);
  return exception;
}

napi_value translate_current(Napi::Env env) {
  try {
    throw;
  } catch (const Error& error) {
    return js_error(env, error);
  } catch (const Failure& failure) {
    const char* code = failure.code != nullptr ? failure.code : "ERR_INVALID_ARG_TYPE";
    const Napi::Object error(env, create_error(env, code, failure.message));
    if (failure.option != nullptr) define(error, "option", Napi::String::New(env, failure.option));
    return error;
  } catch (const Napi::Error&) {
    // The wrapper runs no JS for us, so this is an error of its own making, which is of the main realm.
    return create_error(env, refusal.code, refusal.message);
  } catch (const std::bad_alloc&) {
    return create_error(env, "ERR_OUT_OF_MEMORY", "out of memory");
  } catch (const std::exception& error) {
    return create_error(env, "ERR_SYSTEM_ERROR", error.what());
  }
}

}  // namespace

napi_value js_error(Napi::Env env, const Error& error) {
  const Napi::Object result(env, create_error(env, name_of(error.code()), error.what()));
  define_number(result, "offset", error.offset());
  define_number(result, "line", error.line());
  if (error.option() != nullptr) define(result, "option", Napi::String::New(env, error.option()));
  return result;
}

void fail_status(napi_status status) {
  if (status == napi_generic_failure || status == napi_pending_exception) throw Failure{refusal};
  throw Failure{nullptr, "the addon was given an argument of the wrong type"};
}

napi_value current_error(Napi::Env env) noexcept {
  if (napi_value thrown = pending_exception(env)) return thrown;
  try {
    return translate_current(env);
  } catch (...) {
    // Making an error runs JS, which may itself run out of stack.
    return pending_exception(env);
  }
}

void throw_current_error(Napi::Env env) noexcept {
  bool pending = false;
  if (napi_is_exception_pending(env, &pending) != napi_ok || pending) return;
  if (napi_value error = current_error(env)) napi_throw(env, error);
}

}  // namespace strcell::binding

// C++ exceptions become JS errors here, and nowhere else.
#pragma once

#include <napi.h>

#include <strcell/base/error.hpp>

namespace strcell::binding {

/// A failure that belongs to the binding rather than to the core. Its strings are literals.
struct Failure {
  /// Null for a `TypeError`.
  const char* code;
  const char* message;
  /// The JS name of the option that is at fault, or that settles the matter.
  const char* option = nullptr;
};

[[noreturn]] void fail_status(napi_status status);

/// For the calls that use the C API. It leaves a JS exception pending, for `current_error` to find.
inline void check(napi_status status) {
  if (status != napi_ok) [[unlikely]] {
    fail_status(status);
  }
}

napi_value js_error(Napi::Env env, const Error& error);

/// For a `catch` block: what JS has thrown, or else the error for the exception in flight. Null if the
/// engine is shutting down.
napi_value current_error(Napi::Env env) noexcept;

/// For a `catch` block: throws `current_error`, unless JS has an exception pending already.
void throw_current_error(Napi::Env env) noexcept;

}  // namespace strcell::binding

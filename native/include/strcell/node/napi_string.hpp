// Between `Napi::String` and `String`. Bad input is reported as node-addon-api is set to report it: by a
// `Napi::Error`, or by a pending JS exception and an empty result.
#pragma once

#include <napi.h>

#include <string>

#include "../base/error.hpp"
#include "../text/string.hpp"

namespace strcell {

/// Copies a JS string; any other value is a `TypeError`. A lone surrogate is an error with the code
/// ERR_INVALID_UTF16, or with `lossy` becomes U+FFFD.
inline String from_napi(const Napi::Value& value, bool lossy = false) {
  // `Utf8Value` would put U+FFFD for a lone surrogate without saying so.
  const std::u16string units = Napi::String(value.Env(), value).Utf16Value();
  try {
    return String::from_utf16(units, lossy);
  } catch (const Error& cause) {
    Napi::Error error = Napi::Error::New(value.Env(), cause.what());
    if (cause.code() == ErrorCode::invalid_utf16) error.Set("code", "ERR_INVALID_UTF16");
    NAPI_THROW(error, String());
  }
}

/// Copies a `String`, or any other text, NULs included.
inline Napi::String to_napi(Napi::Env env, Text text) {
  // Node-API refuses a null pointer even with a size of 0.
  return Napi::String::New(env, text.view().empty() ? "" : text.view().data(), text.size());
}

}  // namespace strcell

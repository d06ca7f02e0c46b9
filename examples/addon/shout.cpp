// An addon built on strcell's headers. Its export is `shout(text)`, with `shout.longest(vec)` beside it.
#include <napi.h>

#include <algorithm>
#include <strcell/node_addon_api.hpp>

// A JS string, or a Buffer of UTF-8.
static strcell::String text_of(const Napi::Value& value) {
  if (!value.IsBuffer()) return strcell::from_napi(value);
  const auto bytes = value.As<Napi::Buffer<char>>();
  return strcell::String(std::string_view(bytes.Data(), bytes.ByteLength()));
}

// Bad input throws a strcell::Error, which the settings in binding.gyp turn into a JS error.
static Napi::Value shout(const Napi::CallbackInfo& info) {
  strcell::String text = text_of(info[0]);
  strcell::trim(text);
  strcell::make_ascii_upper_case(text);
  text += "!";
  return strcell::to_napi(info.Env(), text);
}

// The index of the longest entry of a JS StringVec, or -1. It copies nothing and makes no JS string.
static Napi::Value longest(const Napi::CallbackInfo& info) {
  const auto vec = strcell::BorrowedVec::from(info.Env(), info[0]);
  if (!vec) return {};

  const auto found = std::ranges::max_element(*vec, {}, &strcell::Cell::size);
  return Napi::Value::From(info.Env(), vec->empty() ? -1 : found - vec->begin());
}

static Napi::Object initialize(Napi::Env env, Napi::Object /*exports*/) {
  Napi::Function function = Napi::Function::New<shout>(env, "shout");
  function.Set("longest", Napi::Function::New<longest>(env, "longest"));
  return function;
}

NODE_API_MODULE(shout, initialize)

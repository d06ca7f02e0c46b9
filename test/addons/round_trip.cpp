// `roundTrip(text, lossy)` takes a JS string through a `strcell::String`, and `start(text, count)` cuts one.
#include <strcell/node_addon_api.hpp>

static Napi::Value round_trip(const Napi::CallbackInfo& info) {
  const strcell::String text = strcell::from_napi(info[0], info[1].As<Napi::Boolean>());
  if (info.Env().IsExceptionPending()) return {};
  return strcell::to_napi(info.Env(), text);
}

static Napi::Value start(const Napi::CallbackInfo& info) {
  const strcell::String text = strcell::from_napi(info[0]);
  return strcell::to_napi(info.Env(), text.substr(0, info[1].As<Napi::Number>().Uint32Value()));
}

static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  exports.Set("roundTrip", Napi::Function::New<round_trip>(env));
  exports.Set("start", Napi::Function::New<start>(env));
  return exports;
}

NODE_API_MODULE(round_trip, initialize)

// Work on Node's thread pool, seen from JS as a promise.
#pragma once

#include <node_api.h>

#include <exception>
#include <memory>
#include <utility>

#include "environment.hpp"

namespace strcell::binding {

/// Node waits for a running job before it tears an environment down, so a job never outlives its own.
class AsyncJob {
 public:
  AsyncJob(const AsyncJob&) = delete;
  AsyncJob& operator=(const AsyncJob&) = delete;
  virtual ~AsyncJob();

  /// Returns a promise of undefined, which rejects if either step throws.
  static napi_value start(std::unique_ptr<AsyncJob> job);

 protected:
  explicit AsyncJob(Environment& owner) noexcept : environment(owner) {}

  /// On another thread, so it must not touch `environment`.
  virtual void run() = 0;
  /// Back on the JS thread, unless `run` threw.
  virtual void finish() = 0;

  Environment& environment;

 private:
  static void on_run(napi_env env, void* job) noexcept;
  static void on_finish(napi_env env, napi_status status, void* job) noexcept;

  napi_async_work work_ = nullptr;
  napi_deferred deferred_ = nullptr;
  std::exception_ptr failure_;
};

}  // namespace strcell::binding

#include "async_job.hpp"

namespace strcell::binding {

AsyncJob::~AsyncJob() {
  if (work_ != nullptr) napi_delete_async_work(environment.env, work_);
}

napi_value AsyncJob::start(std::unique_ptr<AsyncJob> job) {
  napi_env env = job->environment.env;
  napi_value name = nullptr;
  napi_value promise = nullptr;
  check(napi_create_string_latin1(env, "strcell", NAPI_AUTO_LENGTH, &name));
  check(napi_create_async_work(env, nullptr, name, on_run, on_finish, job.get(), &job->work_));
  check(napi_create_promise(env, &job->deferred_, &promise));
  check(napi_queue_async_work(env, job->work_));
  static_cast<void>(job.release());
  return promise;
}

void AsyncJob::on_run(napi_env /*env*/, void* job) noexcept {
  AsyncJob& running = *static_cast<AsyncJob*>(job);
  try {
    running.run();
  } catch (...) {
    running.failure_ = std::current_exception();
  }
}

void AsyncJob::on_finish(napi_env env, napi_status status, void* job) noexcept {
  const std::unique_ptr<AsyncJob> done(static_cast<AsyncJob*>(job));
  try {
    check(status);
    if (done->failure_) std::rethrow_exception(done->failure_);
    napi_value result = done->finish();
    if (result == nullptr) check(napi_get_undefined(env, &result));
    napi_resolve_deferred(env, done->deferred_, result);
  } catch (...) {
    if (napi_value error = current_error(env)) napi_reject_deferred(env, done->deferred_, error);
  }
}

}  // namespace strcell::binding

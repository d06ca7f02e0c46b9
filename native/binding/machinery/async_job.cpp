#include "async_job.hpp"

namespace strcell::binding {

AsyncJob::AsyncJob(Environment& owner)
    : Napi::AsyncWorker(owner.env, "strcell"), environment(owner), deferred_(owner.env) {}

Napi::Promise AsyncJob::start(std::unique_ptr<AsyncJob> job) {
  job->Queue();
  // A worker that is queued deletes itself once it has finished.
  return job.release()->deferred_.Promise();
}

void AsyncJob::Execute() noexcept {
  // The base class would keep only the message, and lose the code, the offset and the line.
  try {
    run();
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void AsyncJob::OnOK() {
  try {
    if (failure_) std::rethrow_exception(failure_);
    napi_value result = finish();
    deferred_.Resolve(result != nullptr ? result : Env().Undefined());
  } catch (...) {
    if (napi_value error = current_error(Env())) deferred_.Reject(error);
  }
}

}  // namespace strcell::binding

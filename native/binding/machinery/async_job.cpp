#include "async_job.hpp"

#include "termination_watch.hpp"

namespace strcell::binding {

AsyncJob::AsyncJob(Environment& owner, StopSwitch stop_switch)
    : Napi::AsyncWorker(owner.env, "strcell"),
      environment(owner),
      deferred_(owner.env),
      switch_(std::move(stop_switch)),
      watch_(owner.watches_termination ? std::make_unique<TerminationWatch>(owner.env, switch_) : nullptr) {}

AsyncJob::~AsyncJob() = default;

Napi::Promise AsyncJob::start(std::unique_ptr<AsyncJob> job) {
  job->Queue();
  // A worker that is queued deletes itself once it has finished.
  return job.release()->deferred_.Promise();
}

void AsyncJob::Execute() noexcept {
  const auto work = [this]() noexcept {
    // The base class would keep only the message, and lose the code, the offset and the line.
    try {
      switch_.stop().throw_if_asked();
      run(switch_.stop());
    } catch (...) {
      failure_ = std::current_exception();
    }
  };
  watch_ ? watch_->during(work) : work();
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

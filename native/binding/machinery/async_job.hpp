// Work on Node's thread pool, seen from JS as a promise.
#pragma once

#include <napi.h>

#include <atomic>
#include <exception>
#include <memory>
#include <optional>
#include <strcell/base/stop.hpp>
#include <type_traits>
#include <utility>

#include "environment.hpp"
#include "results.hpp"

namespace strcell::binding {

/// Asks the jobs that were given it to stop.
class StopSwitch {
 public:
  void flip() const noexcept { *flag_ = true; }
  /// Valid while a copy of the switch is.
  detail::Stop stop() const noexcept { return detail::Stop(*flag_); }
  std::size_t memory_usage() const noexcept { return 0; }

 private:
  std::shared_ptr<std::atomic<bool>> flag_ = std::make_shared<std::atomic<bool>>(false);
};

class TerminationWatch;

/// Node waits for a running job before it tears an environment down, so a job never outlives its own.
class AsyncJob : public Napi::AsyncWorker {
 public:
  /// Returns a promise of what `finish` gives, which rejects if either step throws.
  static Napi::Promise start(std::unique_ptr<AsyncJob> job);
  ~AsyncJob() override;

 protected:
  AsyncJob(Environment& owner, StopSwitch stop_switch);

  /// On another thread, so it must not touch `environment`.
  virtual void run(detail::Stop stop) = 0;
  /// Back on the JS thread, unless `run` threw.
  virtual napi_value finish() = 0;

  Environment& environment;

 private:
  void Execute() noexcept final;
  void OnOK() final;

  Napi::Promise::Deferred deferred_;
  StopSwitch switch_;
  std::unique_ptr<TerminationWatch> watch_;
  std::exception_ptr failure_;
};

/// Returns a promise of the result of `work(stop)`, which runs on another thread and so must own all that it
/// reads. That is let go on the same thread.
template <class Work>
napi_value in_background(Environment& environment, const StopSwitch& stop_switch, Work work) {
  class Job final : public AsyncJob {
   public:
    Job(Environment& owner, StopSwitch stop, Work&& task)
        : AsyncJob(owner, std::move(stop)), work_(std::move(task)) {}

   private:
    void run(detail::Stop stop) override {
      Work task = std::move(work_);
      result_.emplace(task(stop));
    }
    napi_value finish() override { return to_js(environment, std::move(result_)); }

    Work work_;
    std::optional<std::invoke_result_t<Work&, detail::Stop>> result_;
  };
  return AsyncJob::start(std::make_unique<Job>(environment, stop_switch, std::move(work)));
}

}  // namespace strcell::binding

// A worker that is terminated runs no more JS, and Node runs its cleanup hooks only after its jobs have
// ended. But its loop still turns while it waits for them, so a running job asks there whether JS can run.
#pragma once

#include <napi.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>

#include "async_job.hpp"
#include "errors.hpp"

namespace strcell::binding {

/// Flips a switch once its worker is being terminated. It is made and destroyed on the JS thread.
class TerminationWatch {
 public:
  TerminationWatch(Napi::Env env, const StopSwitch& stop_switch) : switch_(stop_switch) {
    // Questions may still be queued when this is gone, so they have a copy of their own.
    auto copy = std::make_unique<StopSwitch>(stop_switch);
    check(napi_create_threadsafe_function(
        env, nullptr, nullptr, Napi::String::New(env, "strcell"), 1, 1, copy.get(),
        [](napi_env, void* data, void*) { delete static_cast<StopSwitch*>(data); }, copy.get(), answer,
        &question_));
    [[maybe_unused]] const StopSwitch* owned_by_question = copy.release();
  }
  TerminationWatch(const TerminationWatch&) = delete;
  TerminationWatch& operator=(const TerminationWatch&) = delete;
  ~TerminationWatch() { napi_release_threadsafe_function(question_, napi_tsfn_release); }

  /// Calls `work`, and watches meanwhile, if a thread can be started for that.
  template <class Work>
  void during(const Work& work) noexcept {
    static_assert(noexcept(work()));
    if (*is_terminating_) {
      switch_.flip();
      return work();
    }
    std::thread asker;
    try {
      asker = std::thread([this] { ask_until_done(); });
    } catch (const std::exception&) {
      return work();
    }
    work();
    {
      const std::lock_guard lock(mutex_);
      is_done_ = true;
    }
    done_.notify_one();
    asker.join();
  }

 private:
  void ask_until_done() {
    std::unique_lock lock(mutex_);
    while (!done_.wait_for(lock, std::chrono::milliseconds(10), [this] { return is_done_; }))
      napi_call_threadsafe_function(question_, nullptr, napi_tsfn_nonblocking);
  }

  static void answer(napi_env env, napi_value /*function*/, void* stop_switch, void* /*data*/) {
    // Without an environment, the queue is being thrown away, and the switch may be gone.
    if (env == nullptr) return;
    napi_value value = nullptr;
    // A coercion counts as running JS, so it is refused once the worker is stopping.
    if (napi_get_undefined(env, &value) == napi_ok && napi_coerce_to_bool(env, value, &value) != napi_ok) {
      *flag_of_this_worker() = true;
      static_cast<const StopSwitch*>(stop_switch)->flip();
    }
  }

  /// Spares each job that is still queued from finding out for itself.
  static std::atomic<bool>* flag_of_this_worker() noexcept {
    static thread_local std::atomic<bool> is_terminating{false};
    return &is_terminating;
  }

  StopSwitch switch_;
  const std::atomic<bool>* is_terminating_ = flag_of_this_worker();
  napi_threadsafe_function question_ = nullptr;
  std::mutex mutex_;
  std::condition_variable done_;
  bool is_done_ = false;
};

}  // namespace strcell::binding

// A `LineReader` that JS and its jobs take turns with.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <strcell/formats/line_reader.hpp>
#include <utility>

#include "async_job.hpp"

namespace strcell::binding {

class Reading {
  struct State {
    explicit State(LineReader given) : reader(std::move(given)) {}

    LineReader reader;
    /// The bytes of the running job. The two buffers change places, so that neither is allocated again.
    Buffer<char> taken;
    /// Only the JS thread uses it, and may do so during a job.
    Buffer<char> staged;
    std::atomic<bool> is_busy{false};
    bool has_failed = false;
  };

 public:
  explicit Reading(LineReader reader) : state_(std::make_shared<State>(std::move(reader))) {}

  Buffer<char>& staged() const noexcept { return state_->staged; }

  LineReader& reader() const {
    if (state_->is_busy) throw Failure{nullptr, "the reader is at work"};
    return state_->reader;
  }

  /// Gives `work(reader, staged, stop)`: as a promise with a switch for `stop`, and at once with undefined.
  template <class Work>
  napi_value run(Environment& environment, napi_value stop, Work work) const {
    reader();
    if (state_->has_failed) throw Failure{nullptr, "the reader has failed"};
    const bool is_now = Napi::Value(environment.env, stop).IsUndefined();
    const StopSwitch* stop_switch = is_now ? nullptr : &environment.handles.storage<StopSwitch>(stop).read();
    state_->taken.swap(state_->staged);
    state_->staged.clear();
    auto job = [turn = Turn(state_), work](detail::Stop asked) mutable {
      const Turn own = std::move(turn);
      State& state = *own.state;
      state.has_failed = true;
      auto result = work(state.reader, std::string_view(state.taken.data(), state.taken.size()), asked);
      state.has_failed = false;
      return result;
    };
    return is_now ? to_js(environment, job({})) : in_background(environment, *stop_switch, std::move(job));
  }

  std::size_t memory_usage() const noexcept { return state_->is_busy ? 0 : state_->reader.memory_usage(); }

 private:
  /// Keeps the reader busy until its job is over, or is dropped without having run.
  struct Turn {
    explicit Turn(std::shared_ptr<State> given) noexcept : state(std::move(given)) { state->is_busy = true; }
    Turn(Turn&&) noexcept = default;
    Turn& operator=(Turn&&) = delete;
    ~Turn() {
      if (state) state->is_busy = false;
    }

    std::shared_ptr<State> state;
  };

  std::shared_ptr<State> state_;
};

}  // namespace strcell::binding

// A sink of lines, and the reader of its current source, which JS and its jobs take turns with.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <optional>
#include <strcell/lines/reader.hpp>
#include <utility>

#include "async_job.hpp"

namespace strcell::binding {

class Reading {
 public:
  /// What a job may use.
  class Parts {
   public:
    LineReader& reader() {
      if (!reader_) throw Failure{nullptr, "there is no source"};
      return *reader_;
    }

    template <class Sink>
    Sink& sink() {
      if (sink_tag_ != &tag<Sink>) throw Failure{nullptr, "the lines go into another kind of collection"};
      return static_cast<Sink&>(*sink_);
    }

    void start(const LineOptions& options, std::uint64_t offset) { reader_.emplace(options, *sink_, offset); }

    /// What was staged before the job began.
    std::string_view taken() const noexcept { return {taken_.data(), taken_.size()}; }

   private:
    friend class Reading;

    std::unique_ptr<LineSink> sink_;
    const char* sink_tag_ = nullptr;
    std::optional<LineReader> reader_;
    /// It changes places with the staged buffer, so that neither is allocated again.
    Buffer<char> taken_;
  };

  template <class Sink>
  explicit Reading(std::unique_ptr<Sink> sink) : state_(std::make_shared<State>()) {
    state_->parts.sink_ = std::move(sink);
    state_->parts.sink_tag_ = &tag<Sink>;
  }

  Buffer<char>& staged() const noexcept { return state_->staged; }

  Parts& parts() const {
    if (state_->is_busy) throw Failure{nullptr, "the reader is at work"};
    return state_->parts;
  }
  LineReader& reader() const { return parts().reader(); }

  /// Gives `work(parts, stop)`: as a promise with a switch for `stop`, and at once with undefined.
  template <class Work>
  napi_value run(Environment& environment, napi_value stop, Work work) const {
    Parts& idle = parts();
    if (state_->has_failed) throw Failure{nullptr, "the reader has failed"};
    const bool is_now = Napi::Value(environment.env, stop).IsUndefined();
    const StopSwitch* stop_switch = is_now ? nullptr : &environment.handles.storage<StopSwitch>(stop).read();
    idle.taken_.swap(state_->staged);
    state_->staged.clear();
    auto job = [claim = Claim(state_), work = std::move(work)](detail::Stop asked) mutable {
      const Claim own = std::move(claim);
      own.state->has_failed = true;
      // What the work holds is let go on this thread.
      const Work task = std::move(work);
      auto result = task(own.state->parts, asked);
      own.state->has_failed = false;
      return result;
    };
    return is_now ? to_js(environment, job({})) : in_background(environment, *stop_switch, std::move(job));
  }

  /// The same for `work(sink, workers)`, which takes a result out of the sink. Reading ends with it.
  template <class Sink, class Work>
  napi_value finish(Environment& environment, napi_value stop, Work work) const {
    return run(environment, stop, [work = std::move(work)](Parts& parts, detail::Stop asked) {
      Sink& sink = parts.sink<Sink>();
      parts.reader_.reset();
      parts.taken_ = Buffer<char>();
      return work(sink, detail::Workers(detail::threads_for(sink.size()), asked));
    });
  }

  std::size_t memory_usage() const noexcept {
    if (state_->is_busy) return 0;
    const Parts& idle = state_->parts;
    return idle.sink_->memory_usage() + (idle.reader_ ? idle.reader_->memory_usage() : 0);
  }

 private:
  /// Its address stands for the type. Not const, so that no linker folds two of them into one.
  template <class Sink>
  static inline char tag = 0;

  struct State {
    Parts parts;
    /// Only the JS thread uses it, and may do so during a job.
    Buffer<char> staged;
    std::atomic<bool> is_busy{false};
    bool has_failed = false;
  };

  /// Keeps the reader busy until its job is over, or is dropped without having run.
  struct Claim {
    explicit Claim(std::shared_ptr<State> given) noexcept : state(std::move(given)) { state->is_busy = true; }
    Claim(Claim&&) noexcept = default;
    Claim& operator=(Claim&&) = delete;
    ~Claim() {
      if (state) state->is_busy = false;
    }

    std::shared_ptr<State> state;
  };

  std::shared_ptr<State> state_;
};

}  // namespace strcell::binding

// Fork and join, for the kernels that use more than one core.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <mutex>
#include <numeric>
#include <thread>
#include <utility>

#include "cpus.hpp"
#include "pool_heap.hpp"
#include "stop.hpp"
#include "system.hpp"
#include "word.hpp"

namespace strcell::detail {

/// Beyond this, the steps that one thread takes alone are most of a job's time.
inline constexpr unsigned max_threads = 32;

/// Decided when it is first needed.
inline unsigned thread_limit() {
  static const auto limit =
      static_cast<unsigned>(std::clamp<std::uint64_t>(configured_threads(), 1, max_threads));
  return limit;
}

/// Starting a thread costs about as much as a few thousand items, so small jobs get none.
inline unsigned threads_for(std::uint64_t items) {
  constexpr std::size_t items_per_thread = 32768;
  if (items < 2 * items_per_thread) return 1;
  return static_cast<unsigned>(std::min<std::uint64_t>(thread_limit(), items / items_per_thread));
}

#ifdef STRCELL_STEP_PROBE
/// A benchmark defines this to learn what runs on one thread. It is called around each step of a team.
void probe_step(bool is_start) noexcept;
#else
constexpr void probe_step(bool /*is_start*/) noexcept {}
#endif

class Team;

/// Who does a long job.
struct Workers {
  Workers(unsigned count, Stop stop_signal = {}) noexcept : threads(count), stop(stop_signal) {}

  unsigned threads;
  Stop stop;
  /// Without one, each step starts threads of its own.
  Team* team = nullptr;
};

/// Keeps threads from one step of a job to the next. The caller's is one of them, and does the tasks of any
/// that is late or cannot be started. It allocates nothing that it cannot do without.
class Team {
 public:
  /// Makes `workers` use this team for as long as it lives, unless they have one.
  explicit Team(Workers& workers) noexcept {
    if (workers.team == nullptr) workers.team = this;
  }
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  ~Team() {
    if (helpers_ == 0) return;
    Pool::teammates = 0;
    {
      const std::lock_guard lock(mutex_);
      is_over_ = true;
      announce();
    }
    for (unsigned helper = 0; helper < helpers_; ++helper) threads_[helper].join();
  }

  template <class Work>
  void run(const Workers& workers, std::size_t tasks, const Work& work) {
    const auto checked = [&](std::size_t task, unsigned thread) {
      workers.stop.throw_if_asked();
      work(task, thread);
    };
    run({&checked,
         [](const void* erased, std::size_t task, unsigned thread) {
           (*static_cast<decltype(&checked)>(erased))(task, thread);
         },
         tasks, std::min(workers.threads, max_threads), Reserve::current});
  }

 private:
  struct Step {
    const void* work = nullptr;
    void (*call)(const void* work, std::size_t task, unsigned thread) = nullptr;
    std::size_t tasks = 0;
    /// An earlier step may have started more.
    unsigned threads = 0;
    Reserve* reserve = nullptr;
  };

  using Lock = std::unique_lock<std::mutex>;

  STRCELL_NOINLINE void run(const Step& step) {
    probe_step(true);
    Lock lock(mutex_);
    step_ = step;
    left_ = step.tasks;
    std::iota(next_.begin(), next_.begin() + step.threads, std::size_t{0});
    announce();
    lock.unlock();
    try {
      for (; helpers_ + 1 < std::min<std::size_t>(step.threads, step.tasks) && has_room_for_helper();
           ++helpers_)
        threads_[helpers_] = std::thread([this, thread = helpers_ + 1] { help(thread); });
    } catch (const std::exception&) {
      // The process is at its limit of threads or memory.
    }
    lock.lock();
    take_tasks(lock, 0);
    while (running_ != 0) await_change(lock);
    probe_step(false);
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  }

  /// Stacks count toward `ulimit -d` and `-v`. They get about a quarter of what is left, and the job the
  /// rest.
  bool has_room_for_helper() const noexcept {
    constexpr std::size_t usual_stack = std::size_t{8} << 20;
    return system::limits_allow(3 * usual_stack * (helpers_ + 1));
  }

  bool has_task_for(unsigned thread) const noexcept { return left_ != 0 && thread < step_.threads; }

  /// The tasks are dealt round, and a thread does its own before it helps with others. So steps over the same
  /// pieces find each in the cache of the core that had it last.
  std::size_t take_task(unsigned thread) noexcept {
    while (next_[thread] >= step_.tasks) thread = (thread + 1) % step_.threads;
    --left_;
    return std::exchange(next_[thread], next_[thread] + step_.threads);
  }

  void help(unsigned thread) noexcept {
    for (Lock lock(mutex_); !is_over_;) {
      if (!has_task_for(thread)) {
        await_change(lock);
        continue;
      }
      take_tasks(lock, thread);
      if (running_ == 0) announce();
    }
  }

  void take_tasks(Lock& lock, unsigned thread) noexcept {
    while (has_task_for(thread)) {
      const std::size_t task = take_task(thread);
      const Step step = step_;
      const unsigned teammates = thread == 0 ? helpers_ : step.threads - 1;
      std::exception_ptr failure;
      ++running_;
      lock.unlock();
      Reserve::current = step.reserve;
      Pool::teammates = teammates;
      try {
        step.call(step.work, task, thread);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      --running_;
      if (!failure) continue;
      left_ = 0;
      if (!failure_) failure_ = std::move(failure);
    }
  }

  void announce() noexcept {
    changes_.fetch_add(1, std::memory_order_relaxed);
    changed_.notify_all();
  }

  /// The next step is usually nearer than the time that it takes to sleep and wake.
  void await_change(Lock& lock) {
    const std::uint32_t seen = changes_.load(std::memory_order_relaxed);
    const auto has_changed = [&] { return changes_.load(std::memory_order_relaxed) != seen; };
    lock.unlock();
    for (int spins = 0; spins < 8192 && !(has_changed() && lock.try_lock()); ++spins) relax_cpu();
    if (!lock.owns_lock()) lock.lock();
    changed_.wait(lock, has_changed);
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<std::uint32_t> changes_{0};
  Step step_;
  /// How many tasks have not started, and each thread's first.
  std::size_t left_ = 0;
  std::array<std::size_t, max_threads> next_{};
  unsigned running_ = 0;
  std::exception_ptr failure_;
  bool is_over_ = false;
  unsigned helpers_ = 0;
  std::array<std::thread, max_threads - 1> threads_;
};

/// Calls `work(task, thread)` for each task below `tasks`, on whichever thread is free. Threads are numbered
/// below `workers.threads`. After an exception no task starts, and it is rethrown once the others have ended.
template <class Work>
void for_each_task(Workers workers, std::size_t tasks, const Work& work) {
  if (workers.threads == 1 || tasks <= 1) {
    for (std::size_t task = 0; task < tasks; ++task) {
      workers.stop.throw_if_asked();
      work(task, 0U);
    }
    return;
  }
  Team team(workers);
  workers.team->run(workers, tasks, work);
}

/// Calls `work(part, begin, end)` on as many equal parts of `[0, size)` as there are threads.
template <class Work>
void split_among(Workers workers, std::size_t size, const Work& work) {
  const auto bound = [&](std::uint64_t part) {
    return static_cast<std::size_t>(size * part / workers.threads);
  };
  for_each_task(workers, workers.threads, [&](std::size_t part, unsigned) {
    work(static_cast<unsigned>(part), bound(part), bound(part + 1));
  });
}

}  // namespace strcell::detail

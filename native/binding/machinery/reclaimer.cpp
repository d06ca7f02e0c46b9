#include "reclaimer.hpp"

#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <optional>
#include <strcell/base/pool.hpp>
#include <strcell/base/shortage.hpp>
#include <thread>
#include <utility>

#include "../system/malloc_trim.hpp"

namespace strcell::binding::reclaimer {
namespace {

/// Freeing less than this takes no longer than waking a thread.
constexpr std::size_t least_size = 4 << 20;
/// Memory that is freed is often wanted again at once.
constexpr std::chrono::milliseconds purge_delay{40};

class Reclaimer {
 public:
  Reclaimer() noexcept {
    try {
      std::thread([this] { run(); }).detach();
      is_running_ = true;
    } catch (const std::exception&) {
      // The process is at its limit of threads or memory.
    }
  }

  /// Leaves `object` with the caller if the queue is full, which keeps the backlog bounded.
  void take(std::unique_ptr<Object>& object) noexcept {
    const std::lock_guard lock(mutex_);
    if (!is_running_ || waiting_ == queue_.size()) return;
    queue_[waiting_++] = std::move(object);
    changed_.notify_one();
  }

  void schedule(detail::Pool::Chore chore) noexcept {
    const bool is_purge = chore == detail::Pool::Chore::purge;
    if (!is_running_) return is_purge ? detail::Pool::for_process().purge() : void();
    const std::lock_guard lock(mutex_);
    if (is_purge) purge_time_ = Clock::now() + purge_delay;
    must_prepare_ = must_prepare_ || !is_purge;
    changed_.notify_one();
  }

  void schedule_trim() noexcept {
    const std::lock_guard lock(mutex_);
    must_trim_ = true;
    changed_.notify_one();
  }

  /// Waits until what it was given has gone back to the system.
  void finish() noexcept {
    if (!is_running_) return;
    std::unique_lock lock(mutex_);
    const std::uint64_t turn = ++finishes_asked_;
    changed_.notify_one();
    finished_.wait(lock, [&] { return finishes_done_ >= turn; });
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[noreturn]] void run() noexcept {
    std::unique_lock lock(mutex_);
    for (;;) {
      if (std::exchange(must_prepare_, false)) {
        lock.unlock();
        detail::Pool::for_process().prepare();
        lock.lock();
      } else if (purge_time_ && Clock::now() >= *purge_time_) {
        purge_time_.reset();
        lock.unlock();
        detail::Pool::for_process().purge();
        lock.lock();
      } else if (waiting_ != 0) {
        std::unique_ptr<Object> object = std::move(queue_[--waiting_]);
        lock.unlock();
        object.reset();
        lock.lock();
      } else if (finishes_done_ != finishes_asked_) {
        const std::uint64_t asked = finishes_asked_;
        lock.unlock();
        detail::Pool::for_process().purge();
        return_free_malloc_pages();
        lock.lock();
        finishes_done_ = asked;
        finished_.notify_all();
      } else if (std::exchange(must_trim_, false)) {
        lock.unlock();
        return_free_malloc_pages();
        lock.lock();
      } else if (purge_time_) {
        changed_.wait_until(lock, Clock::time_point(*purge_time_));
      } else {
        changed_.wait(lock);
      }
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::condition_variable finished_;
  std::uint64_t finishes_asked_ = 0;
  std::uint64_t finishes_done_ = 0;
  std::array<std::unique_ptr<Object>, 32> queue_;
  std::size_t waiting_ = 0;
  std::optional<Clock::time_point> purge_time_;
  bool must_prepare_ = false;
  bool must_trim_ = false;
  bool is_running_ = false;
};

/// Never destroyed, because its thread runs until the process ends.
Reclaimer& instance() noexcept {
  alignas(Reclaimer) static char storage[sizeof(Reclaimer)];
  static auto* const reclaimer = new (storage) Reclaimer;
  return *reclaimer;
}

}  // namespace

void start() noexcept {
  instance();
  detail::Pool::for_process().watch([](detail::Pool::Chore chore) { instance().schedule(chore); });
  detail::finish_freeing = []() noexcept { instance().finish(); };
}

void release(std::unique_ptr<Object> object) noexcept {
  if (object && object->memory_usage() >= least_size) instance().take(object);
}

void trim_malloc() noexcept { instance().schedule_trim(); }

}  // namespace strcell::binding::reclaimer

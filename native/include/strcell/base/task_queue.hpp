#pragma once

#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <span>

#include "buffer.hpp"

namespace strcell::detail {

/// Tasks shared by threads, where doing one may add more.
template <class Task>
class TaskQueue {
 public:
  void add(std::span<const Task> tasks) {
    const std::lock_guard lock(mutex_);
    tasks_.append(tasks);
    changed_.notify_all();
  }

  /// Does tasks until none is left or running. If `work` throws, the other threads stop too.
  template <class Work>
  void drain(const Work& work) {
    std::unique_lock lock(mutex_);
    for (;;) {
      changed_.wait(lock, [this] { return failed_ || !tasks_.empty() || running_ == 0; });
      if (failed_ || tasks_.empty()) return;
      const Task task = tasks_.pop_back();
      ++running_;
      lock.unlock();
      try {
        work(task);
      } catch (...) {
        lock.lock();
        failed_ = true;
        changed_.notify_all();
        throw;
      }
      lock.lock();
      if (--running_ == 0) changed_.notify_all();
    }
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  Buffer<Task> tasks_;
  std::size_t running_ = 0;
  bool failed_ = false;
};

}  // namespace strcell::detail

#pragma once

#include <atomic>
#include <exception>

namespace strcell::detail {

struct Stopped : std::exception {
  const char* what() const noexcept override { return "the work was stopped"; }
};

/// Lets another thread end long work early. The default one never does.
class Stop {
 public:
  Stop() noexcept = default;
  explicit Stop(const std::atomic<bool>& flag) noexcept : flag_(&flag) {}

  void throw_if_asked() const {
    if (flag_ != nullptr && flag_->load(std::memory_order_relaxed)) throw Stopped();
  }

 private:
  const std::atomic<bool>* flag_ = nullptr;
};

}  // namespace strcell::detail

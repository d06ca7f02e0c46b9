#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <thread>

#include "../base/error.hpp"
#include "../base/word.hpp"

namespace strcell::shared {

/// How one call waits for locks: by spinning, then by yielding, then by sleeping, and not for good.
class Patience {
 public:
  static constexpr unsigned spins = 256;
  /// A holder at the lowest priority on a busy core, or one whose memory is being freed after a kill, can
  /// take seconds to go on.
  static constexpr std::chrono::milliseconds default_timeout{4500};

  explicit Patience(std::chrono::milliseconds timeout) noexcept : timeout_(timeout) {}

  /// Waits a moment, and gives true, unless it is time to ask whether the holder is alive.
  bool spin() noexcept {
    if (rounds_ >= spins + 8) return false;
    rounds_++ < spins ? detail::relax_cpu() : std::this_thread::yield();
    return true;
  }

  /// A holder that takes its lock again at once would else keep out those who sleep.
  bool may_ask_for_turn() const noexcept { return waited_ >= std::chrono::milliseconds(8); }
  /// After longer than a sleep, so whoever asked comes first, and yet may have died.
  bool may_take_turn() const noexcept { return waited_ >= std::chrono::milliseconds(2); }

  /// Throws once the holder has shown no new `progress` for the timeout.
  void sleep(std::uint64_t progress) {
    using std::chrono::milliseconds;
    if (progress != progress_) last_progress_ = waited_;
    progress_ = progress;
    if (waited_ - last_progress_ >= timeout_) {
      throw Error(
          ErrorCode::busy,
          "another process holds a lock of the shared map, and is alive but does not go on; it may be "
          "stopped, or in a debugger")
          .naming("busyTimeout");
    }
    const Clock::time_point start = waited_.count() == 0 ? Clock::now() : woken_;
    std::this_thread::sleep_for(
        std::clamp<Clock::duration>(waited_ / 4, std::chrono::microseconds(20), milliseconds(1)));
    // Time for which this process was stopped itself says nothing of the holder.
    woken_ = Clock::now();
    waited_ += std::min<Clock::duration>(woken_ - start, milliseconds(100));
  }

 private:
  using Clock = std::chrono::steady_clock;

  std::chrono::milliseconds timeout_;
  unsigned rounds_ = 0;
  Clock::time_point woken_;
  Clock::duration waited_{};
  Clock::duration last_progress_{};
  std::uint64_t progress_ = 0;
};

}  // namespace strcell::shared

// Memory that has been given up may still be on its way back, on another thread. No request fails for want of
// that.
#pragma once

#include <atomic>

namespace strcell::detail {

/// Set by whoever frees memory in the background. It returns once all that was given up before the call is
/// free.
inline std::atomic<void (*)() noexcept> finish_freeing{nullptr};

/// What `request` gives, which is null if memory is short. Then it gets a second try. Hold no lock that
/// freeing takes.
template <class Request>
auto insist_on(const Request& request) noexcept {
  for (bool has_waited = false;; has_waited = true) {
    const auto granted = request();
    if (granted || has_waited) return granted;
    const auto finish = finish_freeing.load(std::memory_order_acquire);
    if (finish == nullptr) return granted;
    finish();
  }
}

}  // namespace strcell::detail

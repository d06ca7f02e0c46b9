// Fork and join, for the kernels that use more than one core.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <thread>

#include "cpus.hpp"
#include "stop.hpp"

namespace strcell::detail {

/// These kernels wait on memory, so more threads than this add little.
inline constexpr unsigned max_threads = 8;

/// Decided when it is first needed.
inline unsigned thread_limit() {
  static const auto limit =
      static_cast<unsigned>(std::clamp<std::uint64_t>(configured_threads(), 1, max_threads));
  return limit;
}

/// Starting a thread costs about as much as a few thousand items, so small jobs get none.
inline unsigned threads_for(std::size_t items) {
  constexpr std::size_t items_per_thread = 32768;
  if (items < 2 * items_per_thread) return 1;
  return static_cast<unsigned>(std::min<std::size_t>(thread_limit(), items / items_per_thread));
}

/// Who does a long job.
struct Workers {
  Workers(unsigned count, Stop stop_signal = {}) noexcept : threads(count), stop(stop_signal) {}

  unsigned threads;
  Stop stop;
};

/// Calls `work(0)` to `work(threads - 1)`, and rethrows an exception from any once all have returned. The
/// share of a thread that cannot be started runs on the caller's.
template <class Work>
void run_in_parallel(unsigned threads, const Work& work) {
  if (threads == 1) return work(0U);
  std::array<std::exception_ptr, max_threads> failures;
  std::array<std::thread, max_threads> started;
  const auto run = [&](unsigned thread) noexcept {
    try {
      work(thread);
    } catch (...) {
      failures[thread] = std::current_exception();
    }
  };
  for (unsigned thread = 1; thread < threads; ++thread) {
    try {
      started[thread] = std::thread(run, thread);
    } catch (const std::exception&) {
      run(thread);
    }
  }
  run(0);
  for (std::thread& thread : started) {
    if (thread.joinable()) thread.join();
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

/// Calls `work(thread, begin, end)` on `threads` equal parts of `[0, size)`, in order of `thread`.
template <class Work>
void split_among(unsigned threads, std::size_t size, const Work& work) {
  const auto bound = [&](std::uint64_t part) { return static_cast<std::size_t>(size * part / threads); };
  run_in_parallel(threads, [&](unsigned thread) { work(thread, bound(thread), bound(thread + 1)); });
}

/// Calls `work(begin, end)` on pieces of `[0, size)`, each on whichever thread is free. Unlike equal shares,
/// this loses little when another process takes one of the cores.
template <class Work>
void for_each_piece(Workers workers, std::size_t size, std::size_t piece_size, const Work& work) {
  const std::size_t pieces = size / piece_size + (size % piece_size != 0 ? 1 : 0);
  std::atomic<std::size_t> next{0};
  run_in_parallel(static_cast<unsigned>(std::clamp<std::size_t>(pieces, 1, workers.threads)), [&](unsigned) {
    for (std::size_t piece = next++; piece < pieces; piece = next++) {
      workers.stop.throw_if_asked();
      const std::size_t begin = piece * piece_size;
      work(begin, begin + std::min(piece_size, size - begin));
    }
  });
}

}  // namespace strcell::detail

#include <atomic>
#include <stdexcept>
#include <strcell/base/parallel.hpp>
#include <thread>
#include <vector>

#include "support/harness.hpp"

using namespace strcell;

namespace {

template <class Exception, class Call>
bool ends_with_exception(const Call& call) {
  try {
    call();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

}  // namespace

TEST(a_team_does_each_task_once_on_no_more_threads_than_the_step_has) {
  detail::Workers workers(1);
  const detail::Team team(workers);
  for (const unsigned threads : {2U, detail::max_threads + 8, 2U, 1U, 5U, 3U}) {
    workers.threads = threads;
    for (const std::size_t tasks : {0, 1, 2, 60}) {
      std::vector<int> done(tasks);
      std::vector<std::size_t> by_thread(threads);
      detail::for_each_task(workers, tasks, [&](std::size_t task, unsigned thread) {
        ++done[task];
        ++by_thread.at(thread);
        std::this_thread::yield();
      });
      CHECK(done == std::vector<int>(tasks, 1));
    }
  }
}

TEST(a_thread_that_is_held_up_has_its_other_tasks_done_for_it) {
  for (const unsigned slow : {0U, 1U}) {
    std::atomic<int> left{40};
    std::atomic<int> by_slow{0};
    detail::for_each_task(2, 40, [&](std::size_t, unsigned thread) {
      --left;
      if (thread != slow) return;
      ++by_slow;
      while (left != 0) std::this_thread::yield();
    });
    CHECK(left == 0 && by_slow <= 1);
  }
}

TEST(a_team_rethrows_once_its_other_tasks_have_ended_and_can_then_go_on) {
  detail::Workers workers(4);
  const detail::Team team(workers);
  for (std::size_t failing = 0; failing < 20; ++failing) {
    std::atomic<std::size_t> started{0};
    std::atomic<std::size_t> ended{0};
    CHECK(ends_with_exception<std::range_error>([&] {
      detail::for_each_task(workers, 1000, [&](std::size_t, unsigned) {
        const std::size_t turn = started++;
        std::this_thread::yield();
        ++ended;
        if (turn >= failing) throw std::range_error("a task failed");
      });
    }));
    CHECK(started == ended && started > failing && started <= failing + workers.threads);
  }
}

TEST(a_team_starts_no_task_after_it_is_stopped) {
  for (const unsigned threads : {1U, 4U}) {
    std::atomic<bool> asked{false};
    std::atomic<unsigned> started{0};
    CHECK(ends_with_exception<detail::Stopped>([&] {
      detail::for_each_task({threads, detail::Stop(asked)}, 1000, [&](std::size_t, unsigned) {
        if (started++ >= 10) asked = true;
      });
    }));
    CHECK(started <= 10 + threads);
  }
}

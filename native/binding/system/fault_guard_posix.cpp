// Touching a mapped page that is past the end of its file raises SIGBUS. The handler here answers only for
// our own mappings, by putting zeros in their place, and passes every other signal to the handler before it.
// V8's is among those on macOS, where WebAssembly's bounds checks raise SIGBUS too.
#ifndef _WIN32

#include <sys/mman.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <mutex>
#include <system_error>
#include <utility>

#include "fault_guard.hpp"

namespace strcell::binding {

/// A place in the list of mappings. The handler may run on any thread and can take no lock, so places are
/// used again but never freed.
struct FaultGuard::Watched {
  /// Odd while the range is being changed.
  std::atomic<unsigned> revision{0};
  std::atomic<void*> start{nullptr};
  std::atomic<std::size_t> size{0};
  std::atomic<int> protection{PROT_NONE};
  Watched* next = nullptr;
  Watched* next_free = nullptr;

  void set(void* new_start, std::size_t new_size, int new_protection) noexcept {
    ++revision;
    start = new_start;
    size = new_size;
    protection = new_protection;
    ++revision;
  }
};

namespace {

using Watched = FaultGuard::Watched;

std::atomic<Watched*> watched{nullptr};
/// Guards changes to the list and to the handler. Never destroyed, since workers may outlast `exit`.
std::mutex& changes = *new std::mutex;
Watched* first_free = nullptr;
struct sigaction previous_action;

bool blank_mapping_at(const void* address) noexcept {
  for (const Watched* place = watched; place != nullptr; place = place->next) {
    const unsigned revision = place->revision;
    void* start = place->start;
    const std::size_t size = place->size;
    const int protection = place->protection;
    // A mapping that is being read is not being changed, so a range in flux is not the one.
    if (revision % 2 != 0 || revision != place->revision) continue;
    if (reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(start) >= size) continue;
    return mmap(start, size, protection, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
  }
  return false;
}

bool is_function(const struct sigaction& action) noexcept {
  return action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN;
}

void on_bus_error(int signal, siginfo_t* info, void* context) {
  const int saved_errno = errno;
  const bool is_fault = info->si_code >= BUS_ADRALN && info->si_code <= BUS_OBJERR;
  if (is_fault && blank_mapping_at(info->si_addr)) {
    errno = saved_errno;
  } else if (is_function(previous_action)) {
    (previous_action.sa_flags & SA_SIGINFO) != 0 ? previous_action.sa_sigaction(signal, info, context)
                                                 : previous_action.sa_handler(signal);
  } else if (is_fault || previous_action.sa_handler == SIG_DFL) {
    // It is delivered when this returns, and ends the process as it would have.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

/// Once, and again only if someone has reset the signal. A later handler may pass signals on to ours, and
/// going in front of it again would make a loop.
void install_handler() {
  static bool was_installed = false;
  struct sigaction current {};
  sigaction(SIGBUS, nullptr, &current);
  if (was_installed && is_function(current)) return;
  previous_action = current;
  struct sigaction action {};
  action.sa_sigaction = on_bus_error;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
  sigemptyset(&action.sa_mask);
  if (sigaction(SIGBUS, &action, nullptr) != 0)
    throw std::system_error(errno, std::generic_category(), "sigaction");
  was_installed = true;
}

Watched* free_place() {
  if (first_free != nullptr) return std::exchange(first_free, first_free->next_free);
  auto* place = new Watched;
  place->next = watched;
  watched = place;
  return place;
}

Watched* watch(void* start, std::size_t size, Access access) {
  const std::lock_guard lock(changes);
  install_handler();
  Watched* place = free_place();
  place->set(start, size, access == Access::writable ? PROT_READ | PROT_WRITE : PROT_READ);
  return place;
}

}  // namespace

FaultGuard::FaultGuard(void* start, std::size_t size, Access access) : place_(watch(start, size, access)) {}

FaultGuard::~FaultGuard() {
  const std::lock_guard lock(changes);
  place_->set(nullptr, 0, PROT_NONE);
  place_->next_free = std::exchange(first_free, place_);
}

}  // namespace strcell::binding

#endif

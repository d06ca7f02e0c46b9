// Reading a mapped page that is past the end of its file raises SIGBUS. The handler here answers only for our
// own mappings, by putting zeros in their place, and passes every other signal to the handler before it. V8's
// is among those on macOS, where WebAssembly's bounds checks raise SIGBUS too.
#ifndef _WIN32

#include <sys/mman.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <mutex>
#include <new>
#include <system_error>

#include "mapped_file.hpp"

namespace strcell::binding {
namespace {

/// A place in the list of mappings. The handler may run on any thread and can take no lock, so places are
/// used again but never freed.
struct Watched {
  /// Odd while the range is being changed.
  std::atomic<unsigned> revision{0};
  std::atomic<void*> start{nullptr};
  std::atomic<std::size_t> size{0};
  Watched* next = nullptr;

  void set(void* new_start, std::size_t new_size) noexcept {
    ++revision;
    start = new_start;
    size = new_size;
    ++revision;
  }
};

std::atomic<Watched*> watched{nullptr};
/// Guards changes to the list and to the handler. Never destroyed, since workers may outlast `exit`.
std::mutex& changes = *new std::mutex;
struct sigaction previous_action;

bool blank_mapping_at(const void* address) noexcept {
  for (const Watched* place = watched; place != nullptr; place = place->next) {
    const unsigned revision = place->revision;
    void* start = place->start;
    const std::size_t size = place->size;
    // A mapping that is being read is not being changed, so a range in flux is not the one.
    if (revision % 2 != 0 || revision != place->revision) continue;
    if (reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(start) >= size) continue;
    return mmap(start, size, PROT_READ, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != MAP_FAILED;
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

Watched* place_of(const void* start) noexcept {
  Watched* place = watched;
  while (place != nullptr && place->start != start) place = place->next;
  return place;
}

}  // namespace

MappedFile::MappedFile(const OpenFile& file) : size_(static_cast<std::size_t>(file.size)) {
  if (file.size > PTRDIFF_MAX) throw std::bad_alloc();
  if (size_ == 0) return;
  const std::lock_guard lock(changes);
  install_handler();
  Watched* place = place_of(nullptr);
  if (place == nullptr) {
    place = new Watched;
    place->next = watched;
    watched = place;
  }
  start_ = mmap(nullptr, size_, PROT_READ, MAP_SHARED, file.descriptor, 0);
  if (start_ == MAP_FAILED && errno == ENOMEM) throw std::bad_alloc();
  if (start_ == MAP_FAILED)
    throw std::system_error(errno, std::generic_category(), "the file cannot be mapped");
  place->set(start_, size_);
}

MappedFile::~MappedFile() {
  if (start_ == nullptr) return;
  {
    const std::lock_guard lock(changes);
    place_of(start_)->set(nullptr, 0);
  }
  munmap(start_, size_);
}

}  // namespace strcell::binding

#endif

// Touching a mapped page whose drive has gone raises EXCEPTION_IN_PAGE_ERROR. The handler here answers only
// for our own views. It runs on the thread that faulted, never inside this file, so it may take a lock.
#ifdef _WIN32

#include <windows.h>

#include <cstdint>
#include <list>
#include <new>

#include "fault_guard.hpp"

namespace strcell::binding {

struct FaultGuard::Watched {
  void* start;
  std::size_t size;
  Access access;
  bool is_blank = false;
};

namespace {

using Watched = FaultGuard::Watched;

/// Never destroyed, since workers may outlast `exit`.
std::list<Watched>& watched = *new std::list<Watched>;
SRWLOCK changes = SRWLOCK_INIT;

struct Changing {
  Changing() noexcept { AcquireSRWLockExclusive(&changes); }
  Changing(const Changing&) = delete;
  Changing& operator=(const Changing&) = delete;
  ~Changing() { ReleaseSRWLockExclusive(&changes); }
};

bool blank(const Watched& place) noexcept {
  const DWORD protection = place.access == Access::writable ? PAGE_READWRITE : PAGE_READONLY;
  return UnmapViewOfFile(place.start) != 0 &&
         VirtualAlloc(place.start, place.size, MEM_RESERVE | MEM_COMMIT, protection) != nullptr;
}

LONG CALLBACK on_exception(EXCEPTION_POINTERS* exception) {
  const EXCEPTION_RECORD& record = *exception->ExceptionRecord;
  const bool is_lost_page = record.ExceptionCode == EXCEPTION_IN_PAGE_ERROR;
  // Another thread meets an access violation in the moment between the view and its zeros.
  if (!is_lost_page && record.ExceptionCode != EXCEPTION_ACCESS_VIOLATION) return EXCEPTION_CONTINUE_SEARCH;
  const ULONG_PTR operation = record.ExceptionInformation[0];
  const ULONG_PTR address = record.ExceptionInformation[1];
  const Changing lock;
  for (Watched& place : watched) {
    if (address - reinterpret_cast<std::uintptr_t>(place.start) >= place.size) continue;
    if (is_lost_page && !place.is_blank) place.is_blank = blank(place);
    const bool is_allowed = operation == EXCEPTION_READ_FAULT ||
                            (operation == EXCEPTION_WRITE_FAULT && place.access == Access::writable);
    if (place.is_blank && is_allowed) return EXCEPTION_CONTINUE_EXECUTION;
  }
  return EXCEPTION_CONTINUE_SEARCH;
}

Watched* watch(const Watched& range) {
  static const bool is_installed = AddVectoredExceptionHandler(1, on_exception) != nullptr;
  if (!is_installed) throw std::bad_alloc();
  const Changing lock;
  return &watched.emplace_back(range);
}

}  // namespace

FaultGuard::FaultGuard(void* start, std::size_t size, Access access) : place_(watch({start, size, access})) {}

FaultGuard::~FaultGuard() {
  const Changing lock;
  watched.remove_if([own = place_](const Watched& place) { return &place == own; });
}

}  // namespace strcell::binding

#endif

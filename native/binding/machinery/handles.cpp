#include "handles.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>
#include <strcell/base/pool_heap.hpp>
#include <strcell/base/system.hpp>

#include "reclaimer.hpp"

namespace strcell::binding {
namespace {

constexpr std::int64_t report_step = 64 << 10;
constexpr std::uint64_t min_sweep_interval = 1 << 20;

/// Node and V8 take about a megabyte for this many handles.
constexpr std::size_t handles_per_check = 2048;
/// Fewer than this leave too little in `malloc` to go after.
constexpr std::size_t handles_worth_trimming = 1 << 15;

std::size_t pooled_bytes() noexcept { return detail::PoolHeap::live_bytes.load(std::memory_order_relaxed); }

/// Node aborts if it has no memory for a handle, and so does V8 if it has none to list the handles that one
/// collection finds dead. `system::map` fails while there is still some to spare.
void require_headroom(std::size_t handles) {
  // Two records of five words for each, in a vector that holds three times that as it doubles.
  constexpr std::size_t to_collect = 30 * sizeof(void*);
  const std::size_t size = (handles * to_collect / detail::system::huge_page + 1) * detail::system::huge_page;
  void* probe = detail::system::map(size, true);
  if (probe == nullptr) throw std::bad_alloc();
  detail::system::unmap(probe, size);
}

}  // namespace

HandleTable::~HandleTable() {
  for (const Slot& slot : slots_) {
    if (slot.handle != nullptr) napi_delete_reference(env_, slot.handle);
    delete slot.object;
  }
}

std::size_t HandleTable::free_slot() {
  while (first_free_ < slots_.size() && slots_[first_free_].handle != nullptr) ++first_free_;
  if (first_free_ % handles_per_check == handles_per_check - 1) require_headroom(first_free_);
  if (first_free_ == slots_.size()) slots_.push_back({});
  return first_free_;
}

napi_value HandleTable::add(std::unique_ptr<Object> object) {
  const std::size_t index = free_slot();
  napi_value handle = nullptr;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the pointer only carries the index.
  check(napi_create_external(env_, reinterpret_cast<void*>(index + 1), nullptr, nullptr, &handle));
  check(napi_create_reference(env_, handle, 0, &slots_[index].handle));
  added_weight_ += handle_size + object->weight();
  slots_[index].object = object.release();
  // A sweep looks at every slot, so it waits for growth in proportion to their number.
  const std::size_t pooled = pooled_bytes();
  pool_floor_ = std::min(pool_floor_, pooled);
  const std::uint64_t interval =
      min_sweep_interval + std::uint64_t{survivors_} * handle_size + slots_.size() * sizeof(Slot);
  if (added_weight_ + (pooled - pool_floor_) > interval) sweep();
  return handle;
}

void HandleTable::dispose(napi_value handle) { release_object(slots_[slot_of(handle)]); }

void HandleTable::release_object(Slot& slot) noexcept {
  reclaimer::release(std::unique_ptr<Object>(std::exchange(slot.object, nullptr)));
}

std::size_t HandleTable::sweep() {
  constexpr std::size_t batch = 512;
  std::size_t taken = 0;
  std::size_t freed = 0;
  std::size_t end = 0;
  std::uint64_t held = 0;
  std::uint64_t weight = 0;
  first_free_ = 0;
  for (std::size_t start = 0; start < slots_.size(); start += batch) {
    // Without a scope of its own, looking at a handle would keep it alive until the call returns.
    const Napi::HandleScope scope(env_);
    for (std::size_t index = start; index < std::min(start + batch, slots_.size()); ++index) {
      Slot& slot = slots_[index];
      if (slot.handle == nullptr) continue;
      napi_value handle = nullptr;
      check(napi_get_reference_value(env_, slot.handle, &handle));
      if (handle == nullptr) {
        napi_delete_reference(env_, std::exchange(slot.handle, nullptr));
        release_object(slot);
        ++freed;
        continue;
      }
      ++taken;
      end = index + 1;
      if (slot.object == nullptr) continue;
      held += slot.object->memory_usage();
      weight += slot.object->weight();
    }
  }
  slots_.truncate(end);
  if (end * sizeof(Slot) < slots_.memory_usage() / 4) slots_.shrink_to_fit();
  if (freed >= std::max(handles_worth_trimming, taken)) reclaimer::trim_malloc();
  added_weight_ = 0;
  survivors_ = taken;
  report(held, weight + std::uint64_t{taken} * handle_size);
  return taken;
}

void HandleTable::report(std::uint64_t held, std::uint64_t weight) noexcept {
  // Each handle counts in full what it shares with others, but together they cannot hold more than there is.
  pool_floor_ = pooled_bytes();
  const std::int64_t change =
      static_cast<std::int64_t>(std::min<std::uint64_t>(held, pool_floor_) + weight) - reported_;
  if (std::abs(change) < report_step) return;
  Napi::MemoryManagement::AdjustExternalMemory(env_, change);
  reported_ += change;
}

}  // namespace strcell::binding

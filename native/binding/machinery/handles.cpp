#include "handles.hpp"

#include <algorithm>
#include <cstdlib>
#include <strcell/base/pool_heap.hpp>

#include "reclaimer.hpp"

namespace strcell::binding {
namespace {

/// About what a slot, its object and its reference take outside the JS heap.
constexpr std::size_t slot_overhead = 320;
constexpr std::int64_t report_step = 64 << 10;
constexpr std::uint64_t min_sweep_interval = 1 << 20;

std::size_t pooled_bytes() noexcept { return detail::PoolHeap::live_bytes.load(std::memory_order_relaxed); }

}  // namespace

napi_value HandleTable::add(std::unique_ptr<Object> object) {
  if (free_.empty()) {
    if (free_.capacity() <= slots_.size()) free_.reserve(2 * slots_.size() + 16);
    slots_.emplace_back();
    free_.push_back(slots_.size() - 1);
  }
  const std::size_t index = free_.back();
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the pointer only carries the index.
  const auto handle = Napi::External<void>::New(env_, reinterpret_cast<void*>(index + 1));
  slots_[index].handle = Napi::Weak(handle);
  added_weight_ += slot_overhead + object->weight();
  slots_[index].object = std::move(object);
  free_.pop_back();
  // A sweep looks at every slot, so it waits for growth in proportion to their number.
  const std::size_t pooled = pooled_bytes();
  pool_floor_ = std::min(pool_floor_, pooled);
  if (added_weight_ + (pooled - pool_floor_) > min_sweep_interval + slots_.size() * (slot_overhead / 2))
    sweep();
  return handle;
}

void HandleTable::dispose(napi_value handle) {
  reclaimer::release(std::move(slots_[slot_of(handle)].object));
}

std::size_t HandleTable::sweep() {
  added_weight_ = 0;
  // Without a scope of its own, looking at a handle would keep it alive until the call returns.
  const Napi::HandleScope scope(env_);
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    if (slot.handle.IsEmpty() || !slot.handle.Value().IsEmpty()) continue;
    slot.handle.Reset();
    reclaimer::release(std::move(slot.object));
    free_.push_back(index);
  }
  report();
  return taken();
}

void HandleTable::report() noexcept {
  std::uint64_t held = 0;
  std::uint64_t weight = taken() * slot_overhead;
  for (const Slot& slot : slots_) {
    held += slot.object ? slot.object->memory_usage() : 0;
    weight += slot.object ? slot.object->weight() : 0;
  }
  // Each handle counts in full what it shares with others, but together they cannot hold more than there is.
  pool_floor_ = pooled_bytes();
  const std::int64_t change =
      static_cast<std::int64_t>(std::min<std::uint64_t>(held, pool_floor_) + weight) - reported_;
  if (std::abs(change) < report_step) return;
  Napi::MemoryManagement::AdjustExternalMemory(env_, change);
  reported_ += change;
}

}  // namespace strcell::binding

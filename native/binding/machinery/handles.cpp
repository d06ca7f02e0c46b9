#include "handles.hpp"

#include <cstdlib>

namespace strcell::binding {
namespace {

/// About what a slot, its object and its reference take outside the JS heap.
constexpr std::size_t slot_overhead = 320;
constexpr std::int64_t report_step = 64 << 10;
constexpr std::uint64_t min_sweep_interval = 1 << 20;

}  // namespace

HandleTable::~HandleTable() {
  for (const Slot& slot : slots_) {
    if (slot.handle != nullptr) napi_delete_reference(env_, slot.handle);
  }
}

napi_value HandleTable::add(std::unique_ptr<Object> object) {
  if (free_.empty()) {
    if (free_.capacity() <= slots_.size()) free_.reserve(2 * slots_.size() + 16);
    slots_.emplace_back();
    free_.push_back(slots_.size() - 1);
  }
  const std::size_t index = free_.back();
  napi_value handle = nullptr;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the pointer only carries the index.
  check(napi_create_external(env_, reinterpret_cast<void*>(index + 1), nullptr, nullptr, &handle));
  check(napi_create_reference(env_, handle, 0, &slots_[index].handle));
  slots_[index].object = std::move(object);
  free_.pop_back();
  note_growth(slot_overhead);
  return handle;
}

void HandleTable::dispose(napi_value handle) {
  slots_[index_of(handle)].object.reset();
  report();
}

std::size_t HandleTable::sweep() noexcept {
  growth_since_sweep_ = 0;
  // Without a scope of its own, looking at a handle would keep it alive until the call returns.
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(env_, &scope) != napi_ok) return taken();
  for (std::size_t index = 0; index < slots_.size(); ++index) {
    Slot& slot = slots_[index];
    napi_value handle = nullptr;
    if (slot.handle == nullptr || napi_get_reference_value(env_, slot.handle, &handle) != napi_ok) continue;
    if (handle != nullptr) continue;
    napi_delete_reference(env_, slot.handle);
    slot = {};
    free_.push_back(index);
  }
  napi_close_handle_scope(env_, scope);
  report();
  return taken();
}

void HandleTable::note_growth(std::size_t bytes) noexcept {
  // A sweep looks at every slot, so it waits for growth in proportion to their number.
  growth_since_sweep_ += bytes;
  if (growth_since_sweep_ > min_sweep_interval + slots_.size() * (slot_overhead / 2)) sweep();
  report();
}

void HandleTable::report() noexcept {
  const std::int64_t change = *account_ + static_cast<std::int64_t>(taken() * slot_overhead) - reported_;
  std::int64_t total = 0;
  if (std::abs(change) >= report_step && napi_adjust_external_memory(env_, change, &total) == napi_ok) {
    reported_ += change;
  }
}

}  // namespace strcell::binding

#include "pooled_cell.hpp"

#include <cstdint>
#include <span>

namespace strcell::binding {
namespace {

/// A heap policy has no state of its own, so it finds the running call here.
thread_local CellSlot* current_slot = nullptr;

/// Whether the heap cell's header, capacity and NUL all lie inside `area`.
bool lies_within(const Cell& cell, std::span<char> area) noexcept {
  const auto address = reinterpret_cast<std::uintptr_t>(cell.pointer());
  const std::uintptr_t offset = address - reinterpret_cast<std::uintptr_t>(area.data());
  const bool spilled = cell.capacity_is_spilled();
  const std::size_t header = detail::block::header_size(spilled ? detail::block::spill_sentinel : 0);
  if (offset < header || offset >= area.size() || address % alignof(detail::RefCount) != 0) return false;
  const std::size_t capacity = cell.capacity();
  return spilled == detail::block::spills(capacity) && capacity >= Cell::width &&
         capacity <= Cell::max_size && capacity < area.size() - offset && cell.size() <= capacity;
}

}  // namespace

void fail_corrupted() {
  throw Failure{"ERR_CORRUPTED", "the string's memory was overwritten or detached through a view"};
}

void* EngineHeap::allocate(std::size_t size) {
  CellSlot& slot = *current_slot;
  slot.block_ = slot.heap_.allocate_block(size);
  return slot.block_.bytes.data();
}

CellSlot** CellSlot::current_of_this_thread() noexcept { return &current_slot; }

PooledCell::PooledCell(Source source) : CellSlot(source) {
  const auto cell = detail::load<Cell>(address_);
  if (!cell.is_inline()) {
    bool has_block = false;
    check(napi_is_arraybuffer(source.environment.env, source.values[2], &has_block));
    if (!cell.is_heap() || !has_block) fail_corrupted();
    block_ = EngineBuffer::of(source.environment.env, source.values[2]);
    if (!lies_within(cell, source.environment.heap.block_area(block_))) fail_corrupted();
  }
  bytes() = EngineBytes::adopt(cell);
}

}  // namespace strcell::binding

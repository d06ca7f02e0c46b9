// Single values: a cell in a pooled ArrayBuffer, with its block, if it has one, in another.
//
// JS can write anything over both through `view.buffer`. So a cell is copied out, and checked against the
// buffer that is said to hold its block, before its pointer is followed.
#pragma once

#include <node_api.h>

#include <cstddef>
#include <cstdint>
#include <span>
#include <strcell/text/string.hpp>
#include <utility>

#include "parameters.hpp"

namespace strcell::binding {

[[noreturn]] void fail_corrupted();

/// The heap policy of single values. The collector frees their blocks.
struct EngineHeap {
  static void* allocate(std::size_t size);
  static void deallocate(void* /*memory*/, std::size_t /*size*/) noexcept {}
};

using EngineBytes = BasicBytes<EngineHeap>;
using EngineString = BasicString<EngineHeap>;

/// A place for a cell: `(buffer, offset)` from JS. A call may have one of these or one `PooledCell`, and
/// while it does `EngineHeap` can allocate.
class CellSlot {
 public:
  static constexpr std::size_t width = 2;

  explicit CellSlot(Source source)
      : address_(locate(source)),
        heap_(source.environment.heap),
        current_(*source.environment.current_slot),
        outer_(std::exchange(current_, this)) {}
  CellSlot(const CellSlot&) = delete;
  CellSlot& operator=(const CellSlot&) = delete;
  ~CellSlot() { current_ = outer_; }

  /// Stores `value`, whose block must be the one last allocated. Returns that block's buffer, for JS to keep
  /// alive, or undefined if the value is inline.
  napi_value fill(EngineBytes value) noexcept {
    const Cell cell = value.release();
    detail::store(address_, cell);
    return cell.is_heap() ? block_.value : nullptr;
  }
  napi_value fill(EngineString value) noexcept { return fill(std::move(value.unchecked_bytes())); }

  /// The place that `(buffer, offset)` names.
  static char* locate(Source source) {
    const std::span<char> pool = EngineBuffer::of(source.environment.env, source.values[0]).bytes;
    std::uint32_t offset = 0;
    check(napi_get_value_uint32(source.environment.env, source.values[1], &offset));
    if (pool.size() < Cell::width || offset > pool.size() - Cell::width) fail_corrupted();
    return pool.data() + offset;
  }

  /// For `Environment::current_slot`.
  static CellSlot** current_of_this_thread() noexcept;

 protected:
  char* address_;
  /// The buffer of the cell's block: the one that it came with, until another is allocated.
  EngineBuffer block_;

 private:
  friend EngineHeap;

  JsHeap& heap_;
  CellSlot*& current_;
  CellSlot* outer_;
};

/// A cell that holds a value: `(buffer, offset, block)` from JS.
class PooledCell : private CellSlot {
 public:
  static constexpr std::size_t width = 3;

  explicit PooledCell(Source source);
  /// The pool keeps its reference to the block.
  ~PooledCell() { static_cast<void>(bytes().release()); }

  /// A working copy. One edit may be made to it, since an edit that throws changes nothing.
  EngineString& string() noexcept { return string_; }
  EngineBytes& bytes() noexcept { return string_.unchecked_bytes(); }

  /// Stores the working copy back, and returns as `fill` does.
  napi_value commit() noexcept { return fill(std::move(string_)); }

 private:
  EngineString string_;
};

template <class T>
class SlotParameter {
 public:
  static constexpr std::size_t width = T::width;
  explicit SlotParameter(Source source) : slot_(source) {}
  T& get() noexcept { return slot_; }

 private:
  T slot_;
};

template <>
class Parameter<CellSlot&> : public SlotParameter<CellSlot> {
  using SlotParameter::SlotParameter;
};

template <>
class Parameter<PooledCell&> : public SlotParameter<PooledCell> {
  using SlotParameter::SlotParameter;
};

}  // namespace strcell::binding

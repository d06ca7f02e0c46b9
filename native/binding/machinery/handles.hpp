// Native objects that JS holds.
//
// JS holds an External whose value is an index into a table, and the table holds the object and a weak
// reference back. Finalizers would not do: they never run during a synchronous loop. Instead the table is
// swept as handles are made, and V8 is told how much memory waits on its next collection. Only new handles
// pile up garbage, so an edit tells V8 nothing, and never sets off a collection.
#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <strcell/base/buffer.hpp>
#include <strcell/base/cow.hpp>
#include <strcell/table/string_table.hpp>
#include <type_traits>
#include <utility>

#include "errors.hpp"

namespace strcell::binding {

/// The value that a collection's handle refers to. Its copies share its pages, so it is held as it is.
template <class T>
class Direct {
 public:
  explicit Direct(T value) noexcept : value_(std::move(value)) {}

  const T& read() const noexcept { return value_; }
  T& write() noexcept { return value_; }

 private:
  T value_;
};

template <class T>
inline constexpr bool is_paged = std::is_same_v<T, PagedStrings> || std::is_same_v<T, StringTable>;

/// Storage that handles, jobs and other threads share until one of them writes.
template <class T>
using Storage = std::conditional_t<is_paged<T>, Direct<T>, Cow<T>>;

/// About what a handle takes outside the JS heap: its slot, and Node's records of an External and of a
/// reference, which Node-API has no call to measure.
inline constexpr std::size_t handle_size = 24 * sizeof(void*);

/// What a handle refers to.
class Object : public detail::InPageHeap {
 public:
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  /// Another object over the same storage, in O(1).
  virtual std::unique_ptr<Object> clone() const = 0;
  virtual std::size_t memory_usage() const noexcept = 0;
  /// What a collection in pages takes besides, even when empty: this object and its handle. Otherwise 0.
  virtual std::size_t overhead() const noexcept = 0;
  /// What it holds outside the pool, as the bytes that V8 should count for it.
  virtual std::size_t weight() const noexcept = 0;

  /// Null if it is of another type.
  template <class T>
  const T* as() const noexcept;

  const void* type_tag() const noexcept { return type_tag_; }

 protected:
  explicit Object(const void* type_tag) noexcept : type_tag_(type_tag) {}

 private:
  const void* type_tag_;
};

template <class T>
class Boxed final : public Object {
 public:
  /// Its address is the tag. Not const, so that no linker folds two of them into one.
  static inline char tag = 0;

  explicit Boxed(Storage<T> value) noexcept : Object(&tag), storage(std::move(value)) {}

  std::unique_ptr<Object> clone() const override { return std::make_unique<Boxed>(storage); }
  std::size_t memory_usage() const noexcept override { return storage.read().memory_usage(); }
  std::size_t overhead() const noexcept override {
    return is_paged<T> ? detail::PageHeap::footprint(sizeof(Boxed)) + handle_size : 0;
  }
  std::size_t weight() const noexcept override {
    if constexpr (requires { storage.read().weight(); }) return storage.read().weight();
    return 0;
  }

  Storage<T> storage;
};

template <class T>
const T* Object::as() const noexcept {
  return type_tag_ == &Boxed<T>::tag ? &static_cast<const Boxed<T>*>(this)->storage.read() : nullptr;
}

class HandleTable {
 public:
  explicit HandleTable(Napi::Env env) : env_(env) {}
  HandleTable(const HandleTable&) = delete;
  HandleTable& operator=(const HandleTable&) = delete;
  ~HandleTable();

  napi_value add(std::unique_ptr<Object> object);

  template <class T>
  napi_value create(T value) {
    return add(std::make_unique<Boxed<T>>(Storage<T>(std::move(value))));
  }

  /// A handle's slot stands for it for as long as JS can reach the handle.
  std::size_t slot_of(napi_value handle) const {
    void* data = nullptr;
    check(napi_get_value_external(env_, handle, &data));
    return checked(reinterpret_cast<std::uintptr_t>(data) - 1);
  }

  Object& find(napi_value handle) const { return find(slot_of(handle)); }
  Object& find(std::size_t slot) const {
    Object* object = slots_[checked(slot)].object;
    if (object == nullptr) throw Failure{"ERR_DISPOSED", "the collection has been disposed"};
    return *object;
  }

  template <class T>
  Storage<T>& storage(auto handle_or_slot) const {
    Object& object = find(handle_or_slot);
    if (object.type_tag() != &Boxed<T>::tag) throw Failure{nullptr, "the handle is of another type"};
    return static_cast<Boxed<T>&>(object).storage;
  }

  /// Frees the object, without waiting for a large one. Its slot stays taken while JS can reach the handle,
  /// so no handle is ever stale.
  void dispose(napi_value handle);

  /// Frees the objects whose handles have been collected. Returns how many slots are still taken.
  std::size_t sweep();

 private:
  /// It owns both.
  struct Slot {
    /// Weak. Null while the slot is free.
    napi_ref handle;
    Object* object;
  };

  std::size_t checked(std::size_t slot) const {
    if (slot >= slots_.size()) throw Failure{nullptr, "the value is not a strcell handle"};
    return slot;
  }

  std::size_t free_slot();
  void release_object(Slot& slot) noexcept;
  void report(std::uint64_t held, std::uint64_t weight) noexcept;

  Napi::Env env_;
  Buffer<Slot> slots_;
  /// No slot before this one is free.
  std::size_t first_free_ = 0;
  /// How many slots the last sweep left taken.
  std::size_t survivors_ = 0;
  std::int64_t reported_ = 0;
  /// Of the objects that have been added since the last sweep.
  std::uint64_t added_weight_ = 0;
  /// The least that the pool has been seen to hold since then.
  std::size_t pool_floor_ = 0;
};

}  // namespace strcell::binding

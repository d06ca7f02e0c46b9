// Native objects that JS holds.
//
// JS holds an External whose value is an index into a table, and the table holds the object and a weak
// reference back. Finalizers would not do: they never run during a synchronous loop. Instead the table is
// swept as allocation goes on, and V8 is told how much memory waits on its next collection.
#pragma once

#include <node_api.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <strcell/base/cow.hpp>
#include <utility>
#include <vector>

#include "errors.hpp"

namespace strcell::binding {

/// The native bytes that an environment has caused. They may be freed on another thread, or after it ends.
using Account = std::shared_ptr<std::atomic<std::int64_t>>;

/// One value's part of an account, given back when the value dies. A copy starts with none.
class Charge {
 public:
  Charge() noexcept = default;
  Charge(const Charge& /*other*/) noexcept {}
  Charge& operator=(const Charge&) = delete;
  ~Charge() { refund(); }

  std::size_t bytes() const noexcept { return bytes_; }

  void set(const Account& account, std::size_t bytes) noexcept {
    if (account != account_) {
      refund();
      account_ = account;
    }
    *account_ += static_cast<std::int64_t>(bytes) - static_cast<std::int64_t>(std::exchange(bytes_, bytes));
  }

 private:
  void refund() noexcept {
    if (account_) *account_ -= static_cast<std::int64_t>(std::exchange(bytes_, 0));
  }

  Account account_;
  std::size_t bytes_ = 0;
};

template <class T>
struct Metered {
  T value;
  Charge charge;
};

/// Storage that handles, jobs and other threads share until one of them writes.
template <class T>
using Storage = Cow<Metered<T>>;

/// What a handle refers to.
class Object {
 public:
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  /// Another object over the same storage, in O(1).
  virtual std::unique_ptr<Object> clone() const = 0;
  virtual std::size_t memory_usage() const noexcept = 0;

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

  explicit Boxed(const Storage<T>& shared) noexcept : Object(&tag), storage(shared) {}

  std::unique_ptr<Object> clone() const override { return std::make_unique<Boxed>(storage); }
  std::size_t memory_usage() const noexcept override { return storage.read().value.memory_usage(); }

  Storage<T> storage;
};

template <class T>
const T* Object::as() const noexcept {
  return type_tag_ == &Boxed<T>::tag ? &static_cast<const Boxed<T>*>(this)->storage.read().value : nullptr;
}

class HandleTable {
 public:
  explicit HandleTable(napi_env env) : env_(env) {}
  HandleTable(const HandleTable&) = delete;
  HandleTable& operator=(const HandleTable&) = delete;
  ~HandleTable();

  napi_value add(std::unique_ptr<Object> object);

  template <class T>
  napi_value create(T value) {
    auto boxed = std::make_unique<Boxed<T>>(Storage<T>({std::move(value), {}}));
    meter(boxed->storage.write());
    return add(std::move(boxed));
  }

  Object& find(napi_value handle) const {
    Object* object = slots_[index_of(handle)].object.get();
    if (object == nullptr) throw Failure{"ERR_DISPOSED", "the collection has been disposed"};
    return *object;
  }

  template <class T>
  Storage<T>& storage(napi_value handle) const {
    Object& object = find(handle);
    if (object.type_tag() != &Boxed<T>::tag) throw Failure{nullptr, "the handle is of another type"};
    return static_cast<Boxed<T>&>(object).storage;
  }

  /// Frees the object now. Its slot stays taken while JS can reach the handle, so no handle is ever stale.
  void dispose(napi_value handle);

  /// Call after changing a value.
  template <class T>
  void meter(Metered<T>& metered) noexcept {
    const std::size_t now = metered.value.memory_usage();
    const std::size_t before = metered.charge.bytes();
    if (now == before) return;
    metered.charge.set(account_, now);
    note_growth(now > before ? now - before : 0);
  }

  /// Frees the objects whose handles have been collected. Returns how many slots are still taken.
  std::size_t sweep() noexcept;

 private:
  struct Slot {
    /// Weak. Null while the slot is free.
    napi_ref handle = nullptr;
    std::unique_ptr<Object> object;
  };

  std::size_t index_of(napi_value handle) const {
    void* data = nullptr;
    check(napi_get_value_external(env_, handle, &data));
    const std::uintptr_t index = reinterpret_cast<std::uintptr_t>(data) - 1;
    if (index >= slots_.size()) throw Failure{nullptr, "the value is not a strcell handle"};
    return index;
  }

  std::size_t taken() const noexcept { return slots_.size() - free_.size(); }
  void note_growth(std::size_t bytes) noexcept;
  void report() noexcept;

  napi_env env_;
  std::vector<Slot> slots_;
  /// Has capacity for every slot, so that a sweep cannot fail.
  std::vector<std::size_t> free_;
  Account account_ = std::make_shared<std::atomic<std::int64_t>>(0);
  std::int64_t reported_ = 0;
  std::uint64_t growth_since_sweep_ = 0;
};

}  // namespace strcell::binding

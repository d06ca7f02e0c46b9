// The first parameter of a posted call on one key.
#pragma once

#include <strcell/cell/bytes.hpp>

#include "parameters.hpp"

namespace strcell::binding {

/// A collection of type `T` and a key, which share a box.
template <class T>
class Posted : private TextReader {
 public:
  using TextReader::width;

  explicit Posted(Delivery delivery)
      : TextReader(delivery), storage_(delivery.environment.handles.storage<T>(delivery.slot())) {}

  const Posted& get() const noexcept { return *this; }

  const T& read() const noexcept { return storage_.read(); }
  T& write() const { return storage_.write(); }

  /// To look for. With a lone surrogate it is as a `Probe`, and equals no key.
  std::string_view bytes() const noexcept { return text.view(); }
  Cell sought() const { return cell(); }

  /// To store.
  std::string_view storable() const {
    refuse_lone_surrogate();
    return bytes();
  }
  Cell key() const {
    refuse_lone_surrogate();
    return cell();
  }

 private:
  Storage<T>& storage_;
};

template <class T>
class Parameter<const Posted<T>&> : public Posted<T> {
  using Posted<T>::Posted;
};

}  // namespace strcell::binding

// The parameter of a call on one key, whose collection and key are in the mailbox.
#pragma once

#include <strcell/cell/bytes.hpp>

#include "parameters.hpp"

namespace strcell::binding {

/// A collection of type `T`, and a key. It takes one JS value, which is the key if that was too long to post.
template <class T>
class Posted : private TextReader {
 public:
  using TextReader::width;

  explicit Posted(Source source)
      : TextReader(source, source.environment.mailbox),
        storage_(source.environment.handles.storage<T>(std::size_t{source.environment.mailbox.slot()})) {}

  const Posted& get() const noexcept { return *this; }

  const T& read() const noexcept { return storage_.read(); }
  T& write() const { return storage_.write(); }

  /// To look for. With a lone surrogate it is as a `Probe`, and equals no key.
  std::string_view bytes() const noexcept { return text.view(); }
  Cell sought() const { return Cell::borrowed({text.view().data(), checked_size(text.size())}); }

  /// To store.
  std::string_view storable() const {
    refuse_lone_surrogate();
    return bytes();
  }
  Cell key() const {
    refuse_lone_surrogate();
    return sought();
  }

 private:
  Storage<T>& storage_;
};

template <class T>
class Parameter<const Posted<T>&> : public Posted<T> {
  using Posted<T>::Posted;
};

}  // namespace strcell::binding

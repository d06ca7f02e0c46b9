// The parameter of a call on one key, whose collection and key are in the mailbox.
#pragma once

#include <algorithm>
#include <array>
#include <span>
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

/// The keys of a call on many, each as `Posted::sought` gives it.
class PostedKeys {
 public:
  static constexpr std::size_t max_count = 256;

  STRCELL_FLATTEN explicit PostedKeys(const Mailbox& mailbox)
      : count_(std::min<std::size_t>(mailbox.length(), max_count)) {
    std::array<std::size_t, max_count> sizes;
    char* to = bytes_;
    for (std::size_t i = 0, at = max_count; i < count_; ++i) {
      const std::size_t length = std::min<std::size_t>(mailbox.units()[i], Mailbox::capacity - at);
      const std::size_t size = utf16::up_to_lone_surrogate({mailbox.units() + at, length}, to).first.size();
      sizes[i] = size;
      to += size;
      at += length;
    }
    // A second pass, since a wide load of bytes that have just been stored one by one would wait for them.
    to = bytes_;
    for (std::size_t i = 0; i < count_; to += sizes[i++]) {
      cells_[i] =
          sizes[i] < Cell::width ? Cell::inlined_from_window(to, sizes[i]) : Cell::borrowed({to, sizes[i]});
    }
  }

  std::span<const Cell> cells() const noexcept { return {cells_.data(), count_}; }

 private:
  std::array<Cell, max_count> cells_;
  std::size_t count_;
  char bytes_[Mailbox::capacity * utf16::max_bytes_per_unit];
};

}  // namespace strcell::binding

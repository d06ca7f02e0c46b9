// How each C++ parameter type is read from JS values. None of this runs JS code, so a pointer that one
// parameter takes cannot be invalidated by the next.
#pragma once

#include <napi.h>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <strcell/base/buffer.hpp>
#include <strcell/cell/bytes.hpp>
#include <strcell/text/text.hpp>
#include <strcell/text/utf16.hpp>
#include <string_view>
#include <type_traits>

#include "environment.hpp"

namespace strcell::binding {

/// Reads `width` JS values when it is constructed, and `get()` gives the argument.
template <class T>
class Parameter;

/// The base of those that read one value and hold their result.
template <class T>
class Plain {
 public:
  static constexpr std::size_t width = 1;
  const T& get() const noexcept { return value; }

 protected:
  T value{};
};

template <>
class Parameter<Environment&> {
 public:
  static constexpr std::size_t width = 0;
  template <AnySource From = Source>
  explicit Parameter(From source) noexcept : environment_(source.environment) {}
  Environment& get() const noexcept { return environment_; }

 private:
  Environment& environment_;
};

template <>
class Parameter<napi_value> : public Plain<napi_value> {
 public:
  explicit Parameter(Source source) noexcept { value = source.values[0]; }
};

template <>
class Parameter<Napi::Function> : public Plain<Napi::Function> {
 public:
  explicit Parameter(Source source) {
    value = Napi::Function(source.environment.env, source.values[0]);
    if (!value.IsFunction()) fail_status(napi_function_expected);
  }
};

template <>
class Parameter<bool> : public Plain<bool> {
 public:
  explicit Parameter(Source source) {
    check(napi_get_value_bool(source.environment.env, source.values[0], &value));
  }
  explicit Parameter(Delivery delivery) noexcept { value = delivery.box().number != 0; }
};

template <>
class Parameter<double> : public Plain<double> {
 public:
  explicit Parameter(Source source) {
    check(napi_get_value_double(source.environment.env, source.values[0], &value));
  }
  explicit Parameter(Delivery delivery) noexcept { value = delivery.box().number; }
};

/// Offsets and counts. One too large for the type becomes its maximum, which the core then refuses.
template <std::unsigned_integral T>
class Parameter<T> : public Plain<T> {
 public:
  template <AnySource From = Source>
  explicit Parameter(From source) {
    constexpr T max = ~T{0};
    const double number = Parameter<double>(source).get();
    if (!(number >= 0)) throw Error(ErrorCode::out_of_range, "a count or an offset is negative");
    this->value = number >= static_cast<double>(max) ? max : static_cast<T>(number);
  }
};

/// A Uint8Array, a Uint16Array, a Uint32Array or a Float64Array. A detached one is empty.
template <class T>
class Parameter<std::span<T>> : public Plain<std::span<T>> {
 public:
  explicit Parameter(Source source) {
    static_assert(sizeof(T) <= 4 || std::is_same_v<T, double>);
    napi_typedarray_type type{};
    std::size_t length = 0;
    void* data = nullptr;
    check(napi_get_typedarray_info(source.environment.env, source.values[0], &type, &length, &data, nullptr,
                                   nullptr));
    if (type != (sizeof(T) == 1   ? napi_uint8_array
                 : sizeof(T) == 2 ? napi_uint16_array
                 : sizeof(T) == 4 ? napi_uint32_array
                                  : napi_float64_array)) {
      throw Failure{nullptr, "the addon was given a typed array of the wrong type"};
    }
    if (length != 0) this->value = {static_cast<T*>(data), length};
  }
};

/// Any bytes, from a Uint8Array.
template <>
class Parameter<std::string_view> : public Plain<std::string_view> {
 public:
  explicit Parameter(Source source) {
    const auto bytes = Parameter<std::span<char>>(source).get();
    value = {bytes.data(), bytes.size()};
  }
  explicit Parameter(Delivery delivery) {
    value = delivery.size <= Mailbox::capacity ? std::string_view(delivery.box().bytes, delivery.size)
                                               : Parameter(Source(delivery)).get();
  }
};

/// A JS string, or bytes that are taken unchecked: those of one of our own strings, or a key of bytes.
class TextReader {
 public:
  static constexpr std::size_t width = 1;

  /// The longest string that needs no allocation.
  static constexpr std::size_t short_units = 256;

  explicit TextReader(Source source) { read(source); }
  explicit TextReader(Delivery delivery) {
    is_posted_ = delivery.size <= Mailbox::capacity;
    if (is_posted_) [[likely]] {
      text = Text::unchecked({delivery.box().bytes, delivery.size});
    } else {
      read(delivery);
    }
  }
  TextReader(const TextReader&) = delete;
  TextReader& operator=(const TextReader&) = delete;

 protected:
  /// The text as a canonical cell, which borrows it if it is long.
  Cell cell() const {
    // A box may be read past its text, which spares the branches on the size.
    if (is_posted_ && Cell::fits_inline(text.view()))
      return Cell::inlined_from_words(text.size(),
                                      [&](std::size_t at) { return posted_word(text.view().data() + at); });
    return Cell::borrowed({text.view().data(), checked_size(text.size())});
  }

  void refuse_lone_surrogate() const {
    if (lone_surrogate)
      throw Error(ErrorCode::invalid_utf16, "the text has a lone surrogate", lone_surrogate);
  }

  /// It ends with the first lone surrogate, encoded as if that were a character.
  Text text;
  std::optional<std::size_t> lone_surrogate;

 private:
  /// In the pieces that JS has just stored. A wider load would wait until those had reached the cache.
  static std::uintptr_t posted_word(const char* at) noexcept {
    const auto* halves = reinterpret_cast<const volatile std::uint32_t*>(at);
    if constexpr (sizeof(std::uintptr_t) == 4) return halves[0];
    const std::uint64_t low = halves[detail::little_endian ? 0 : 1];
    return static_cast<std::uintptr_t>(low | std::uint64_t{halves[detail::little_endian ? 1 : 0]} << 32);
  }

  /// Takes UTF-16, because Node-API's UTF-8 hides a lone surrogate behind U+FFFD, and is slower.
  STRCELL_NOINLINE void read(Source source) {
    char16_t units[short_units + 2];
    std::size_t count = 0;
    const napi_status status =
        napi_get_value_string_utf16(source.environment.env, source.values[0], units, short_units + 2, &count);
    if (status == napi_string_expected) {
      text = Text::unchecked(Parameter<std::string_view>(source).get());
      return;
    }
    check(status);
    count <= short_units ? encode({units, count}, short_bytes_) : read_long(source);
  }

  void encode(std::u16string_view units, char* to) noexcept {
    const auto [bytes, lone] = utf16::up_to_lone_surrogate(units, to);
    text = Text::unchecked(bytes);
    lone_surrogate = lone;
  }

  void read_long(Source source) {
    std::size_t count = 0;
    check(napi_get_value_string_utf16(source.environment.env, source.values[0], nullptr, 0, &count));
    Buffer<char16_t> units(count + 1);
    check(napi_get_value_string_utf16(source.environment.env, source.values[0], units.data(), count + 1,
                                      &count));
    long_bytes_.resize_exactly(count * utf16::max_bytes_per_unit);
    encode({units.data(), count}, long_bytes_.data());
  }

  bool is_posted_ = false;
  char short_bytes_[short_units * utf16::max_bytes_per_unit];
  Buffer<char> long_bytes_;
};

template <>
class Parameter<Text> : public TextReader {
 public:
  template <AnySource From = Source>
  explicit Parameter(From source) : TextReader(source) {
    refuse_lone_surrogate();
  }
  Text get() const noexcept { return text; }
};

/// Text to look for. It is empty for a string with a lone surrogate, which nothing can equal or contain.
using Sought = std::optional<Text>;

template <>
class Parameter<Sought> : public TextReader {
 public:
  using TextReader::TextReader;
  Sought get() const noexcept { return lone_surrogate ? std::nullopt : Sought(text); }
};

/// Bytes to find a place for among sorted keys. A string with a lone surrogate equals no key and starts none,
/// and has the place that code point order gives it.
struct Probe {
  std::string_view bytes;
};

template <>
class Parameter<Probe> : public TextReader {
 public:
  using TextReader::TextReader;
  Probe get() const noexcept { return {text.view()}; }
};

template <class T>
concept HeldByHandle = requires(const T& value) {
  value.memory_usage();
};

template <HeldByHandle T>
class Parameter<const T&> {
 public:
  static constexpr std::size_t width = 1;
  explicit Parameter(Source source)
      : value_(source.environment.handles.storage<T>(source.values[0]).read()) {}
  explicit Parameter(Delivery delivery)
      : value_(delivery.environment.handles.storage<T>(delivery.slot()).read()) {}
  const T& get() const noexcept { return value_; }

 private:
  const T& value_;
};

/// Copies storage that is shared, which for a collection is only the root of each tree.
template <HeldByHandle T>
requires(!std::is_const_v<T>) class Parameter<T&> {
 public:
  static constexpr std::size_t width = 1;
  explicit Parameter(Source source)
      : value_(source.environment.handles.storage<T>(source.values[0]).write()) {}
  explicit Parameter(Delivery delivery)
      : value_(delivery.environment.handles.storage<T>(delivery.slot()).write()) {}
  T& get() const noexcept { return value_; }

 private:
  T& value_;
};

}  // namespace strcell::binding

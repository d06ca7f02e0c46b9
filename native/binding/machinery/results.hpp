// How each C++ result becomes a JS value. A null `napi_value` is `undefined`.
#pragma once

#include <node_api.h>

#include <array>
#include <concepts>
#include <cstdint>
#include <optional>
#include <strcell/base/buffer.hpp>
#include <strcell/cell/cell.hpp>
#include <strcell/text/text.hpp>
#include <strcell/vec/nearest.hpp>
#include <utility>

#include "environment.hpp"

namespace strcell::binding {

/// Gives JS a new handle to `value`.
template <class T>
struct NewHandle {
  T value;
};

template <class T>
NewHandle<T> new_handle(T value) {
  return {std::move(value)};
}

inline napi_value to_js(Environment& /*environment*/, napi_value value) noexcept { return value; }

template <class T>
requires std::is_arithmetic_v<T> napi_value to_js(Environment& environment, T value) {
  napi_value result = nullptr;
  if constexpr (std::same_as<T, bool>) {
    check(napi_get_boolean(environment.env, value, &result));
  } else if constexpr (std::same_as<T, std::uint32_t>) {
    check(napi_create_uint32(environment.env, value, &result));
  } else {
    check(napi_create_double(environment.env, static_cast<double>(value), &result));
  }
  return result;
}

/// A position, or -1 in JS for `SIZE_MAX`.
struct Index {
  std::size_t value;
};

inline napi_value to_js(Environment& environment, Index index) {
  return to_js(environment, index.value == SIZE_MAX ? -1.0 : static_cast<double>(index.value));
}

inline napi_value to_js(Environment& environment, Text text) {
  return environment.heap.create_string(text.view());
}

/// A string, or null for no value.
inline napi_value to_js(Environment& environment, const Cell& cell) {
  if (!cell.is_null()) return environment.heap.create_string(cell.view());
  napi_value result = nullptr;
  check(napi_get_null(environment.env, &result));
  return result;
}

/// A key as its collection gives it.
inline napi_value key_to_js(Environment& environment, std::string_view key, bool as_bytes) {
  return as_bytes ? environment.heap.create_uint8_array(key) : environment.heap.create_string(key);
}

inline napi_value to_js(Environment& environment, const Buffer<std::uint32_t>& values) {
  return environment.heap.create_uint32_array({values.data(), values.size()});
}

/// Pairs of an index and a distance.
inline napi_value to_js(Environment& environment, const Buffer<Neighbour>& neighbours) {
  Buffer<std::uint32_t> pairs;
  for (const Neighbour& found : neighbours) pairs.append(std::array{found.index, found.distance});
  return to_js(environment, pairs);
}

template <class T>
napi_value to_js(Environment& environment, NewHandle<T> handle) {
  return environment.handles.create(std::move(handle.value));
}

template <class T>
napi_value to_js(Environment& environment, std::optional<T> value) {
  return value ? to_js(environment, *std::move(value)) : nullptr;
}

}  // namespace strcell::binding

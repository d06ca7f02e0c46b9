// `String` and `Bytes` as keys of the standard containers, in streams and in `std::format`.
#pragma once

#include <cstddef>
#include <functional>
#include <iosfwd>
#include <string_view>
#include <version>

#include "string.hpp"

// libc++ had a whole <format> for some releases before it set the macro.
#if defined(__cpp_lib_format) || (defined(_LIBCPP_VERSION) && _LIBCPP_VERSION >= 170000)
#define STRCELL_HAS_FORMAT
#include <format>
#endif

namespace strcell {

template <class Traits, detail::CellString Value>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& stream, const Value& value) {
  return stream << value.view();
}

namespace detail {

/// That of `std::string_view`, so a container is searched by any string with no key being made.
struct ContentHash {
  using is_transparent = void;
  std::size_t operator()(std::string_view bytes) const noexcept {
    return std::hash<std::string_view>{}(bytes);
  }
};

}  // namespace detail
}  // namespace strcell

template <class Heap>
struct std::hash<strcell::BasicBytes<Heap>> : strcell::detail::ContentHash {};
template <class Heap>
struct std::hash<strcell::BasicString<Heap>> : strcell::detail::ContentHash {};

// An unordered container looks up other types only if its equality is transparent too.
template <class Heap>
struct std::equal_to<strcell::BasicBytes<Heap>> : std::equal_to<> {};
template <class Heap>
struct std::equal_to<strcell::BasicString<Heap>> : std::equal_to<> {};

#ifdef STRCELL_HAS_FORMAT
template <class Heap>
struct std::formatter<strcell::BasicBytes<Heap>, char> : std::formatter<std::string_view, char> {};
template <class Heap>
struct std::formatter<strcell::BasicString<Heap>, char> : std::formatter<std::string_view, char> {};
#endif

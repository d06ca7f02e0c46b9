// What `Bytes` and `String` share with a `const std::string`, under the same names and meanings.
#pragma once

#include <algorithm>
#include <cassert>
#include <compare>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <string_view>
#include <type_traits>
#include <utility>

#include "../base/error.hpp"
#include "../base/find.hpp"

namespace strcell {

/// `Self` has `view()`. Offsets count bytes. Nothing here gives a way to write, since a block may be shared.
template <class Self>
class StringReads {
 public:
  using value_type = char;
  using size_type = std::size_t;
  using difference_type = std::ptrdiff_t;
  using const_reference = const char&;
  using reference = const_reference;
  using const_iterator = const char*;
  using iterator = const_iterator;
  using const_reverse_iterator = std::reverse_iterator<const_iterator>;
  using reverse_iterator = const_reverse_iterator;

  static constexpr std::size_t npos = not_found;

  operator std::string_view() const noexcept { return content(); }

  /// Not a C string: a full inline cell has no NUL after it.
  const char* data() const noexcept { return content().data(); }
  std::size_t length() const noexcept { return content().size(); }

  const_iterator begin() const noexcept { return data(); }
  const_iterator end() const noexcept { return data() + length(); }
  const_iterator cbegin() const noexcept { return begin(); }
  const_iterator cend() const noexcept { return end(); }
  const_reverse_iterator rbegin() const noexcept { return const_reverse_iterator(end()); }
  const_reverse_iterator rend() const noexcept { return const_reverse_iterator(begin()); }
  const_reverse_iterator crbegin() const noexcept { return rbegin(); }
  const_reverse_iterator crend() const noexcept { return rend(); }

  /// A NUL at `length()`, as in `std::string`.
  const char& operator[](std::size_t index) const noexcept {
    assert(index <= length());
    return *(index < length() ? data() + index : "");
  }
  const char& at(std::size_t index) const {
    if (index >= length()) throw Error(ErrorCode::out_of_range, "the index is outside the string");
    return data()[index];
  }
  const char& front() const noexcept { return (*this)[0]; }
  const char& back() const noexcept { return (*this)[length() - 1]; }

  /// Linear in time on any input, as is `rfind`.
  std::size_t find(std::string_view pattern, std::size_t from = 0) const noexcept {
    const std::size_t found = from > length() ? npos : strcell::find(content().substr(from), pattern);
    return found == npos ? npos : from + found;
  }
  std::size_t rfind(std::string_view pattern, std::size_t from = npos) const noexcept {
    return find_last(content().substr(0, std::min(from, length()) + pattern.size()), pattern);
  }
  std::size_t find(char c, std::size_t from = 0) const noexcept { return content().find(c, from); }
  std::size_t rfind(char c, std::size_t from = npos) const noexcept { return content().rfind(c, from); }

  bool starts_with(std::string_view prefix) const noexcept { return content().starts_with(prefix); }
  bool starts_with(char c) const noexcept { return content().starts_with(c); }
  bool ends_with(std::string_view suffix) const noexcept { return content().ends_with(suffix); }
  bool ends_with(char c) const noexcept { return content().ends_with(c); }
  bool contains(std::string_view part) const noexcept { return find(part) != npos; }
  bool contains(char c) const noexcept { return find(c) != npos; }

  /// Below, at or above 0, in the order of `<=>`.
  template <class Other>
  int compare(const Other& other) const noexcept {
    const std::strong_ordering order = static_cast<const Self&>(*this) <=> other;
    if (order == std::strong_ordering::equal) return 0;
    return order == std::strong_ordering::less ? -1 : 1;
  }

  /// A copy of up to `count` bytes from `start`. In a `String` it must not cut a character.
  Self substr(std::size_t start = 0, std::size_t count = npos) const {
    if (start > length()) throw Error(ErrorCode::out_of_range, "the range is outside the string");
    return static_cast<const Self&>(*this).copy_between(start, start + std::min(count, length() - start));
  }

 private:
  std::string_view content() const noexcept { return static_cast<const Self&>(*this).view(); }
};

namespace detail {

template <class Self>
void as_string_reads(const StringReads<Self>&);

/// A `BasicBytes` or a `BasicString`, on any heap.
template <class T>
concept CellString = requires(const T& value) {
  detail::as_string_reads(value);
};

/// One of those, a `Text`, a C string, a `std::string` or a `std::string_view`.
template <class T>
concept StringLike = std::convertible_to<const T&, std::string_view> && !std::is_null_pointer_v<T>;

/// What a `Self` is made from, apart from another `Self`.
template <class T, class Self>
concept SourceFor = !std::is_base_of_v<Self, T> && StringLike<T>;

template <class T>
concept Appendable = StringLike<T> || std::same_as<T, char> || std::same_as<T, char32_t>;

template <class T>
bool lacks_value(const T& value) noexcept {
  if constexpr (CellString<T>) {
    return !value.has_value();
  } else {
    return false;
  }
}

}  // namespace detail

// A comparison makes no string of its other side, so it never allocates or checks UTF-8. As between cells,
// no value equals only itself and goes last.

template <detail::CellString A, detail::StringLike B>
bool operator==(const A& a, const B& b) noexcept {
  return a.view() == std::string_view(b) && detail::lacks_value(a) == detail::lacks_value(b);
}

template <detail::CellString A, detail::StringLike B>
std::strong_ordering operator<=>(const A& a, const B& b) noexcept {
  if (detail::lacks_value(a) || detail::lacks_value(b))
    return detail::lacks_value(a) <=> detail::lacks_value(b);
  return a.view().compare(std::string_view(b)) <=> 0;
}

/// The result has the type of its left side, or if that is not one of ours, of its right.
template <class A, detail::Appendable B>
requires detail::CellString<std::remove_cvref_t<A>>
auto operator+(A&& a, const B& b) {
  // Not moved before the append, since `b` may be a part of `a`.
  std::conditional_t<std::is_same_v<A, std::remove_cvref_t<A>>, A&, std::remove_cvref_t<A>> sum = a;
  sum += b;
  return std::remove_cvref_t<A>(std::move(sum));
}

template <class A, detail::CellString B>
requires(!detail::CellString<A> && (detail::StringLike<A> || std::same_as<A, char>)) B operator+(const A& a,
                                                                                                 const B& b) {
  return B() + a + b;
}

}  // namespace strcell

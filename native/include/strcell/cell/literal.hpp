#pragma once

#include <cstddef>
#include <string_view>

namespace strcell {

/// A string literal, or another constant array that lasts as long as the program. The constructor runs in
/// the compiler, where the address of an array on the stack is an error.
class Literal {
 public:
  template <std::size_t Size>
  consteval Literal(const char (&array)[Size]) noexcept : bytes_(array, Size - 1) {}
  /// An array that can change must be copied, not borrowed.
  template <std::size_t Size>
  Literal(char (&array)[Size]) = delete;

  constexpr std::string_view view() const noexcept { return bytes_; }

 private:
  std::string_view bytes_;
};

}  // namespace strcell

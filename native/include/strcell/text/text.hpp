#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "../base/error.hpp"
#include "utf8.hpp"

namespace strcell {

template <class Heap>
class BasicString;

/// Borrowed bytes that are valid UTF-8. Converting to it checks them, so a function that takes `Text` need
/// not.
class Text {
 public:
  constexpr Text() noexcept = default;
  Text(std::string_view bytes) : bytes_(bytes) {
    const std::size_t invalid = utf8::find_invalid(bytes);
    if (invalid != utf8::npos) throw Error(ErrorCode::invalid_utf8, "invalid UTF-8", invalid);
  }
  Text(const char* bytes) : Text(std::string_view(bytes)) {}
  Text(const std::string& bytes) : Text(std::string_view(bytes)) {}
  template <class Heap>
  Text(const BasicString<Heap>& string) noexcept : bytes_(string.view()) {}

  /// For bytes already known to be UTF-8. If they are not, results are wrong but stay in bounds.
  static constexpr Text unchecked(std::string_view bytes) noexcept {
    Text text;
    text.bytes_ = bytes;
    return text;
  }

  constexpr std::string_view view() const noexcept { return bytes_; }
  constexpr operator std::string_view() const noexcept { return bytes_; }
  constexpr std::size_t size() const noexcept { return bytes_.size(); }
  constexpr bool empty() const noexcept { return bytes_.empty(); }

  /// Refuses a range that is outside the text or cuts a character.
  void check_range(std::size_t start, std::size_t end) const {
    if (start > end || end > size()) throw Error(ErrorCode::out_of_range, "the range is outside the string");
    for (const std::size_t at : {start, end}) {
      if (!utf8::is_boundary(bytes_, at))
        throw Error(ErrorCode::char_boundary, "a character would be cut", at);
    }
  }

  Text slice(std::size_t start, std::size_t end) const {
    check_range(start, end);
    return unchecked(bytes_.substr(start, end - start));
  }

 private:
  std::string_view bytes_;
};

}  // namespace strcell

#pragma once

#include <algorithm>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "../base/buffer.hpp"
#include "../cell/bytes.hpp"
#include "text.hpp"
#include "utf16.hpp"
#include "utf8.hpp"

namespace strcell {

/// `BasicBytes` that are always valid UTF-8. Offsets count bytes. A `Text` argument may be a part of the
/// string that it is passed to.
template <class Heap>
class BasicString : public StringReads<BasicString<Heap>> {
 public:
  BasicString() noexcept = default;
  explicit BasicString(Text text) : bytes_(text.view()) {}
  template <detail::SourceFor<BasicString> Source>
  explicit(detail::CellString<Source> || std::same_as<Source, Text>) BasicString(const Source& text)
      : BasicString(text_of(text)) {
    if (detail::lacks_value(text)) *this = null();
  }

  /// Borrows a literal until the first write.
  static BasicString from_static(Literal literal) {
    [[maybe_unused]] const Text checked(literal.view());
    return unchecked(BasicBytes<Heap>::from_static(literal));
  }

  /// Copies an array that could change or die, less its last byte.
  template <std::size_t Size>
  static BasicString from_static(char (&array)[Size]) {
    return BasicString(std::string_view(array, Size - 1));
  }

  /// Puts U+FFFD for each invalid sequence, as `TextDecoder` does.
  static BasicString from_utf8_lossy(std::string_view bytes) {
    std::size_t invalid = utf8::find_invalid(bytes);
    if (invalid == utf8::npos) return BasicString(Text::unchecked(bytes));
    BasicString result;
    while (invalid != utf8::npos) {
      result.bytes_.append(bytes.substr(0, invalid));
      result.bytes_.append(utf8::replacement);
      bytes.remove_prefix(invalid + utf8::check_sequence(bytes, invalid).size);
      invalid = utf8::find_invalid(bytes);
    }
    result.bytes_.append(bytes);
    return result;
  }

  /// A lone surrogate is an error, or with `lossy` becomes U+FFFD.
  static BasicString from_utf16(std::u16string_view units, bool lossy = false) {
    if (units.size() > SIZE_MAX / utf16::max_bytes_per_unit) throw std::bad_alloc();
    Buffer<char> converted(units.size() * utf16::max_bytes_per_unit);
    char* end = converted.data();
    for (std::size_t at = 0; at < units.size(); ++at) {
      const utf16::Transcoded part = utf16::to_utf8(units.substr(at), end);
      at += part.units_read;
      end += part.bytes_written;
      if (at == units.size()) break;
      if (!lossy) throw Error(ErrorCode::invalid_utf16, "the text has a lone surrogate", at);
      end = utf8::encode(0xFFFD, end);
    }
    return BasicString(Text::unchecked({converted.data(), static_cast<std::size_t>(end - converted.data())}));
  }

  /// No value, so that an optional string is no larger than a string.
  static BasicString null() noexcept { return unchecked(BasicBytes<Heap>::null()); }

  /// For bytes already known to be UTF-8.
  static BasicString unchecked(BasicBytes<Heap> bytes) noexcept {
    BasicString string;
    string.bytes_ = std::move(bytes);
    return string;
  }

  const BasicBytes<Heap>& bytes() const noexcept { return bytes_; }
  /// The caller must leave them valid UTF-8.
  BasicBytes<Heap>& unchecked_bytes() noexcept { return bytes_; }

  Text text() const noexcept { return Text::unchecked(view()); }
  std::string_view view() const noexcept { return bytes_.view(); }

  /// A C string that owns its bytes, in O(1) and with no allocation. It changes and invalidates nothing.
  Terminated<Heap> terminated() const { return bytes_.terminated(); }
  /// Null for no value. An inline string of exactly `Cell::width` bytes moves to the heap, which invalidates
  /// every earlier `view()`, `data()`, iterator and `Text` of it. `terminated()` does not.
  const char* c_str() { return bytes_.c_str(); }

  std::size_t size() const noexcept { return bytes_.size(); }
  std::size_t capacity() const noexcept { return bytes_.capacity(); }
  bool empty() const noexcept { return bytes_.empty(); }
  bool has_value() const noexcept { return bytes_.has_value(); }
  bool is_inline() const noexcept { return bytes_.is_inline(); }

  void push(Text text) { bytes_.append(text.view()); }
  void insert(std::size_t at, Text text) { replace_between(at, at, text); }
  void erase_between(std::size_t start, std::size_t end) { replace_between(start, end, Text()); }
  void clear() { bytes_.clear(); }

  BasicString& append(Text text) {
    push(text);
    return *this;
  }
  BasicString& append(const char* bytes, std::size_t size) { return append(std::string_view(bytes, size)); }
  BasicString& operator+=(Text text) { return append(text); }
  /// One byte is a character only if it is ASCII.
  BasicString& operator+=(char c) { return append(std::string_view(&c, 1)); }
  BasicString& operator+=(char32_t c) {
    if (c > 0x10FFFF) throw Error(ErrorCode::invalid_utf8, "there is no character past U+10FFFF");
    char encoded[4];
    return append(std::string_view(encoded, static_cast<std::size_t>(utf8::encode(c, encoded) - encoded)));
  }
  void push_back(char c) { *this += c; }
  void push_back(char32_t c) { *this += c; }

  /// Removes the last character, which may be several bytes.
  void pop_back() {
    if (empty()) throw Error(ErrorCode::out_of_range, "the string is empty");
    bytes_.truncate(utf8::floor_boundary(view(), size() - 1));
  }

  void swap(BasicString& other) noexcept { bytes_.swap(other.bytes_); }
  friend void swap(BasicString& a, BasicString& b) noexcept { a.swap(b); }

  void replace_between(std::size_t start, std::size_t end, Text text) {
    this->text().check_range(start, end);
    bytes_.replace_between(start, end, text.view());
  }

  /// Keeps only `[start, end)`.
  void keep(std::size_t start, std::size_t end) {
    text().check_range(start, end);
    bytes_.keep(start, end);
  }

  /// Does nothing if the string is no longer than `size`.
  void truncate(std::size_t size) { keep(0, std::min(size, this->size())); }

  void reserve_more(std::uint64_t additional) { bytes_.reserve_more(additional); }
  void shrink_to(std::size_t capacity) { bytes_.shrink_to(capacity); }
  void shrink_to_fit() { bytes_.shrink_to_fit(); }
  bool try_inline() noexcept { return bytes_.try_inline(); }
  void move_to_heap() { bytes_.move_to_heap(); }

  friend bool operator==(const BasicString& a, const BasicString& b) noexcept { return a.bytes_ == b.bytes_; }
  friend std::strong_ordering operator<=>(const BasicString& a, const BasicString& b) noexcept {
    return a.bytes_ <=> b.bytes_;
  }

 private:
  friend StringReads<BasicString>;

  /// Checks only what is not known to be UTF-8.
  template <class Source>
  static Text text_of(const Source& source) {
    if constexpr (std::convertible_to<const Source&, Text>) {
      return source;
    } else {
      return std::string_view(source);
    }
  }

  BasicString copy_between(std::size_t start, std::size_t end) const {
    return BasicString(text().slice(start, end));
  }

  BasicBytes<Heap> bytes_;
};

using String = BasicString<MallocHeap>;

static_assert(sizeof(String) == sizeof(Cell));

}  // namespace strcell

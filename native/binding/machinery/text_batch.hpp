// Several entries on their way to JS as one string, which lib/store/batches.ts cuts up again. That
// costs a fraction of a call for each. V8 keeps a slice's parent alive, so the string is kept under 1 KiB.
#pragma once

#include <node_api.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <strcell/text/utf16.hpp>
#include <string_view>

#include "parameters.hpp"

namespace strcell::binding {

/// From a Uint32Array, which gets the number of entries, and then where each ends in the string; and a flag,
/// which asks for a Uint8Array in place of the string.
class TextBatch {
 public:
  static constexpr std::size_t width = 2;

  explicit TextBatch(Source source)
      : environment_(source.environment),
        out_(Parameter<std::span<std::uint32_t>>(source).get()),
        as_bytes_(Parameter<bool>({source.environment, source.values + 1}).get()) {
    if (out_.size() < 2) throw Failure{nullptr, "a batch needs room for an entry"};
  }
  TextBatch(const TextBatch&) = delete;
  TextBatch& operator=(const TextBatch&) = delete;

  TextBatch& get() noexcept { return *this; }

  /// False if there is no room for it. There is room for the first, at any size.
  bool add(std::string_view text) {
    if (count_ + 1 == out_.size() || alone_ != nullptr) return false;
    if (!is_wide_ && text.size() <= max_bytes - size_ && (as_bytes_ || utf8::is_ascii(text))) {
      detail::move_bytes(bytes_ + size_, text.data(), text.size());
      size_ += text.size();
    } else if (size_ + text.size() <= max_bytes / 2) {
      if (!std::exchange(is_wide_, true)) std::copy_n(bytes_, size_, units_);
      size_ = static_cast<std::size_t>(utf16::from_utf8(text, units_ + size_) - units_);
    } else if (count_ == 0) {
      alone_ = as_bytes_ ? environment_.heap.create_uint8_array(text) : environment_.heap.create_string(text);
      size_ = as_bytes_ ? text.size() : to_the_end;
    } else {
      return false;
    }
    out_[++count_] = static_cast<std::uint32_t>(size_);
    return true;
  }

  bool add(const Cell& cell) {
    if (!cell.is_null()) return add(cell.view());
    if (count_ + 1 == out_.size()) return false;
    out_[++count_] = null_mark;
    return true;
  }

  std::size_t size() const noexcept { return count_; }

  napi_value finish() {
    out_[0] = static_cast<std::uint32_t>(count_);
    napi_value string = alone_;
    if (string != nullptr) return string;
    if (as_bytes_) return environment_.heap.create_uint8_array({bytes_, size_});
    check(is_wide_ ? napi_create_string_utf16(environment_.env, units_, size_, &string)
                   : napi_create_string_latin1(environment_.env, bytes_, size_, &string));
    return string;
  }

 private:
  /// Leaves room for V8's header.
  static constexpr std::size_t max_bytes = 1000;
  /// In place of an end.
  static constexpr std::uint32_t null_mark = 0xFFFFFFFF;
  /// Past the end of any JS string, and still a small integer to V8.
  static constexpr std::size_t to_the_end = 0x3FFFFFFF;

  Environment& environment_;
  std::span<std::uint32_t> out_;
  bool as_bytes_;
  std::size_t count_ = 0;
  std::size_t size_ = 0;
  bool is_wide_ = false;
  napi_value alone_ = nullptr;
  char bytes_[max_bytes];
  char16_t units_[max_bytes / 2];
};

template <>
class Parameter<TextBatch&> : public TextBatch {
  using TextBatch::TextBatch;
};

}  // namespace strcell::binding

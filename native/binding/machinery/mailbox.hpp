// A buffer that JS writes a call's table and key into. Reading a short string and a handle through Node-API
// costs more than the look-up that they are for; copying them in JS costs a fraction.
//
//   | slot 4 | length 4 | UTF-16 units… |
//
// A length with `bytes_flag` counts bytes, which stand in place of the units. Any other over `max_units` says
// that the key is the call's own argument after all.
#pragma once

#include <napi.h>

#include <cstddef>
#include <cstdint>

namespace strcell::binding {

class Mailbox {
 public:
  static constexpr std::size_t header_size = 8;
  static constexpr std::size_t max_units = 256;
  static constexpr std::uint32_t bytes_flag = 1 << 16;

  explicit Mailbox(Napi::Env env)
      : buffer_(Napi::Persistent(Napi::ArrayBuffer::New(env, header_size + 2 * max_units))),
        bytes_(buffer_.Value().Data()) {}

  /// Only the module that posts keys may have it, since detaching it would leave `bytes_` dangling.
  Napi::ArrayBuffer buffer() const { return buffer_.Value(); }

  std::uint32_t slot() const noexcept { return static_cast<const std::uint32_t*>(bytes_)[0]; }
  std::uint32_t length() const noexcept { return static_cast<const std::uint32_t*>(bytes_)[1]; }
  const char16_t* units() const noexcept { return static_cast<const char16_t*>(bytes_) + header_size / 2; }
  const char* bytes() const noexcept { return static_cast<const char*>(bytes_) + header_size; }

 private:
  Napi::Reference<Napi::ArrayBuffer> buffer_;
  void* bytes_;
};

}  // namespace strcell::binding

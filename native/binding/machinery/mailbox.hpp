// A buffer that JS writes a call's arguments into, and reads its answer from. Node-API takes longer to hand
// over a short string, a handle and a number than a look-up takes, so a posted call asks it for none of them.
//
// Argument `i` lies in box `i`. A text that JS did not post, being long or ill-formed, is the call's own
// argument after all. JS may have written anything here, so each field is checked as an argument would be.
#pragma once

#include <napi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace strcell::binding {

class Mailbox {
 public:
  static constexpr std::size_t box_count = 6;
  static constexpr std::size_t capacity = 256;

  /// lib/binding/mailbox.ts writes these fields.
  struct Box {
    double number;
    /// Stands for a handle.
    std::uint32_t slot;
    /// Above `capacity` if the text was not posted.
    std::uint32_t size;
    /// UTF-8, or any bytes. What follows the first `size` is left over from earlier calls.
    char bytes[capacity];
  };

  explicit Mailbox(Napi::Env env)
      : buffer_(Napi::Persistent(Napi::ArrayBuffer::New(env, sizeof(Content)))),
        content_(static_cast<Content*>(buffer_.Value().Data())) {}

  /// Only the module that posts may have it, since detaching it would leave `content_` dangling.
  Napi::ArrayBuffer buffer() const { return buffer_.Value(); }

  const Box& box(std::size_t index) const noexcept { return content_->boxes[index]; }

  /// For an answer that is more than a number.
  std::span<char, capacity> reply() noexcept { return content_->reply; }

  void answer(double number) noexcept { content_->answer = number; }

  template <class Number>
  void answer(std::optional<Number> number) noexcept {
    content_->has_answer = number ? 1 : 0;
    if (number) answer(static_cast<double>(*number));
  }

 private:
  struct Content {
    double answer;
    double has_answer;
    std::array<Box, box_count> boxes;
    char reply[capacity];
  };
  static_assert(sizeof(Content) == 16 + box_count * (16 + capacity) + capacity);

  Napi::Reference<Napi::ArrayBuffer> buffer_;
  Content* content_;
};

}  // namespace strcell::binding

#pragma once

#include <cstddef>
#include <string_view>

#include "../text/utf8.hpp"

namespace strcell {

/// Weighs the first characters beyond ASCII against the faults among them, since what to do about invalid
/// bytes depends on the rest of the file. Text in a legacy encoding has hardly any that are valid.
class Utf8Evidence {
 public:
  void note(std::string_view bytes) noexcept {
    for (std::size_t at = 0; at < bytes.size() && characters_ + faults_ < enough;) {
      if (bytes.size() - at >= 64 && utf8::is_ascii(bytes.substr(at, 64))) {
        at += 64;
      } else if (detail::byte(bytes[at]) < 0x80) {
        ++at;
      } else {
        const utf8::Sequence sequence = utf8::check_sequence(bytes, at);
        ++(sequence.valid ? characters_ : faults_);
        at += sequence.size;
      }
    }
  }

  bool seems_utf8() const noexcept { return characters_ != 0 && characters_ >= faults_; }

 private:
  static constexpr std::size_t enough = 1000;

  std::size_t characters_ = 0;
  std::size_t faults_ = 0;
};

}  // namespace strcell

// Input that is valid UTF-8, or nearly, and plainly not lines of it. A NUL is lawful content, so a few prove
// nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../base/error.hpp"
#include "../base/word.hpp"

namespace strcell {

class MisreadCheck {
 public:
  /// Only this much of a line is looked at, so a long one can be refused before it ends.
  static constexpr std::size_t sample_size = 1 << 16;

  explicit MisreadCheck(bool may_be_a_list) noexcept : may_be_a_list_(may_be_a_list) {}

  /// Takes each line that may have a NUL. `is_ended` is false for a last line that has no ending.
  void check(std::string_view line, std::uint64_t number, bool is_ended) {
    line = line.substr(0, sample_size);
    if (line.find('\0') == std::string_view::npos) return;
    const bool has_mark = line.starts_with("\xFF\xFE") || line.starts_with("\xFE\xFF");
    const std::size_t lead = detail::byte(line[0]) < '\t' ? 1 : 0;
    const std::size_t units = utf16_units(line.substr(lead));
    // The second may be that of a CRLF.
    const bool follows_another = last_utf16_line_ != 0 && number - last_utf16_line_ <= 2;
    if (has_mark || (is_ended && (lead + units >= 4 || (units >= 2 && follows_another)))) {
      throw Error(
          ErrorCode::not_text,
          "looks like UTF-16, and the lines before it do not; read that part on its own with the encoding "
          "option, or set that to \"utf-8\" if it really is",
          std::nullopt, number);
    }
    if (units >= 2) last_utf16_line_ = number;
    const std::size_t entries = may_be_a_list_ && line.size() > 2 ? nul_terminated_entries(line) : 0;
    const bool ends_as_a_list =
        line.back() == '\0' ? entries >= (number == 1 ? 1U : 2U) : number == 1 && entries >= 2;
    if (entries >= 16 || (!is_ended && ends_as_a_list)) {
      throw Error(ErrorCode::not_text,
                  "looks like entries that are separated by NUL; set the delimiter option to \"\\0\", or the "
                  "encoding "
                  "option to \"utf-8\" if it really is one line",
                  std::nullopt, number);
    }
  }

 private:
  /// If every second byte is the high byte of a common alphabet, their number; else 0.
  static std::size_t utf16_units(std::string_view bytes) noexcept {
    for (std::size_t at = 0; at < bytes.size(); ++at) {
      if (at % 2 == 0 ? bytes[at] == '\0' : detail::byte(bytes[at]) >= '\t') return 0;
    }
    return bytes.size() / 2;
  }

  /// 0 if NULs often come in runs, as they do in padding and in binary data.
  static std::size_t nul_terminated_entries(std::string_view line) noexcept {
    std::size_t single = 0;
    std::size_t repeated = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
      if (line[at] == '\0') ++(at == 0 || line[at - 1] == '\0' ? repeated : single);
    }
    return 4 * repeated < single ? single : 0;
  }

  bool may_be_a_list_;
  std::uint64_t last_utf16_line_ = 0;
};

}  // namespace strcell

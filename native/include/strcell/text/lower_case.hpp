// Unicode's full lower-casing, from tables that the caller gives, so that it matches the caller's version of
// Unicode.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "../base/buffer.hpp"
#include "ascii.hpp"
#include "utf8.hpp"

namespace strcell {

class LowerCase {
 public:
  using Numbers = std::span<const std::uint32_t>;

  /// Lowers only ASCII.
  LowerCase() noexcept = default;

  /// `changed` is sorted, and `lowered` has what each becomes. The other two are the sorted starts and ends
  /// of the ranges that have Unicode's properties of those names.
  LowerCase(Numbers changed, Numbers lowered, Numbers cased, Numbers case_ignorable) : common_(0x800) {
    changed_.append(changed.first(std::min(changed.size(), lowered.size())));
    lowered_.append(lowered);
    for (std::uint32_t& c : lowered_) c = std::min<std::uint32_t>(c, 0x10FFFF);
    cased_.append(cased);
    ignorable_.append(case_ignorable);
    for (std::uint32_t c = 0; c < common_.size(); ++c) common_[c] = look_up(c);
  }

  /// No character more than doubles, whatever the tables say.
  static constexpr std::uint64_t room_for(std::size_t size) noexcept { return 2 * std::uint64_t{size}; }

  /// Writes valid UTF-8 in lower case, and returns the end.
  char* write(std::string_view text, char* to) const noexcept {
    if (utf8::is_ascii(text)) {
      ascii::map_words(text.data(), to, text.size(), ascii::to_lower);
      return to + text.size();
    }
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t start = at;
      const char32_t c = utf8::decode(text, at);
      if (c < 0x80) {
        *to++ = static_cast<char>(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
      } else if (c == dotted_capital_i) {
        to = utf8::encode(combining_dot, utf8::encode('i', to));
      } else if (c == capital_sigma && ends_word(text, start, at)) {
        to = utf8::encode(final_sigma, to);
      } else {
        to = utf8::encode(c < common_.size() ? common_[c] : look_up(c), to);
      }
    }
    return to;
  }

  std::size_t memory_usage() const noexcept { return common_.memory_usage() + 2 * changed_.memory_usage(); }

 private:
  static constexpr char32_t dotted_capital_i = 0x130;
  static constexpr char32_t combining_dot = 0x307;
  static constexpr char32_t capital_sigma = 0x3A3;
  static constexpr char32_t final_sigma = 0x3C2;

  static std::size_t count_up_to(const Buffer<std::uint32_t>& sorted, std::uint32_t c) noexcept {
    return static_cast<std::size_t>(std::upper_bound(sorted.begin(), sorted.end(), c) - sorted.begin());
  }

  std::uint32_t look_up(std::uint32_t c) const noexcept {
    const std::size_t count = count_up_to(changed_, c);
    return count != 0 && changed_[count - 1] == c ? lowered_[count - 1] : c;
  }

  /// Whether, past any ignorable characters, a cased one is before `start` and none is after `end`.
  bool ends_word(std::string_view text, std::size_t start, std::size_t end) const noexcept {
    const auto has = [](const Buffer<std::uint32_t>& ranges, char32_t c) {
      return count_up_to(ranges, c) % 2 == 1;
    };
    char32_t before = 0;
    while (start != 0 && (before == 0 || has(ignorable_, before))) {
      std::size_t at = start = utf8::floor_boundary(text, start - 1);
      if ((before = utf8::decode(text, at)) == 0) break;
    }
    if (!has(cased_, before) || has(ignorable_, before)) return false;
    while (end < text.size()) {
      const char32_t after = utf8::decode(text, end);
      if (!has(ignorable_, after)) return !has(cased_, after);
    }
    return true;
  }

  /// What each character of up to two bytes becomes.
  Buffer<std::uint32_t> common_;
  Buffer<std::uint32_t> changed_;
  Buffer<std::uint32_t> lowered_;
  Buffer<std::uint32_t> cased_;
  Buffer<std::uint32_t> ignorable_;
};

}  // namespace strcell

#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <random>
#include <strcell/paged/paged_strings.hpp>
#include <strcell/vec/string_vec.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace strcell::test {

/// Seeded, and the same on every platform, which the standard distributions are not.
class Random {
 public:
  explicit Random(std::uint32_t seed) : engine_(seed) {}

  std::size_t below(std::size_t limit) { return engine_() % limit; }

  std::string_view pick(std::initializer_list<std::string_view> choices) {
    return choices.begin()[below(choices.size())];
  }

  /// Up to `max_count` of the pieces, joined.
  std::string join(std::size_t max_count, std::initializer_list<std::string_view> pieces) {
    std::string result;
    for (std::size_t count = below(max_count + 1); count > 0; --count) result += pick(pieces);
    return result;
  }

  /// Valid UTF-8 with characters of every size.
  std::string text(std::size_t max_chars) {
    return join(max_chars, {"a", "b", "Z", " ", "\t", {"\0", 1}, "é", "\xDF\xBF", "€", "🦀"});
  }

  /// Keys that repeat, and that share prefixes ending on either side of a sort key or a cell.
  std::vector<std::string> keys(std::size_t count) {
    std::vector<std::string> result(count);
    for (std::string& key : result) {
      const std::size_t shared = below(4) == 0 ? below(3) * 150 : below(30);
      key = std::string(shared, 'p') + text(5);
    }
    return result;
  }

 private:
  std::mt19937 engine_;
};

template <class Vec = StringVec>
Vec vec_of(const std::vector<std::string>& strings) {
  Vec vec;
  for (const std::string& string : strings) vec.push(string);
  return vec;
}

inline PagedStrings paged_of(const std::vector<std::string>& strings) {
  return vec_of<PagedStrings>(strings);
}

/// A null becomes "(null)".
template <class Vec>
std::vector<std::string> strings_of(const Vec& vec) {
  std::vector<std::string> strings;
  for (std::size_t i = 0; i < vec.size(); ++i)
    strings.emplace_back(vec[i].is_null() ? "(null)" : vec[i].view());
  return strings;
}

}  // namespace strcell::test

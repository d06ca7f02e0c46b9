// The longest key that a text starts or ends with.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "key_set.hpp"

namespace strcell {

/// The starts or the ends of a text that a key may be.
struct Affixes {
  std::string_view text;
  /// If it is not empty, the text may be cut only beside one.
  std::string_view separator;
  bool are_suffixes;

  std::string_view of_size(std::size_t size) const noexcept {
    return are_suffixes ? text.substr(text.size() - size) : text.substr(0, size);
  }

  /// The empty key is never a match: a blank line in a list would match every text.
  bool allow(std::size_t size) const noexcept {
    if (size == 0) return false;
    if (size >= text.size()) return size == text.size();
    const std::size_t cut = are_suffixes ? text.size() - size : size;
    return text.substr(0, cut).ends_with(separator) || text.substr(cut).starts_with(separator);
  }

  /// The longest, of at most `most` bytes, for which `is_key(affix)` holds.
  template <class IsKey>
  std::optional<std::string_view> longest(std::size_t most, const IsKey& is_key) const {
    for (std::size_t size = std::min(most, text.size()) + 1; size-- > 0;) {
      if (allow(size) && is_key(of_size(size))) return of_size(size);
    }
    return std::nullopt;
  }
};

inline std::optional<std::string_view> longest_affix(const KeySet& keys, const Affixes& affixes) {
  constexpr std::size_t longest_hashed = 8 * detail::large_string::threshold;
  const auto is_key = [&](std::string_view affix) {
    return keys.find(Cell::borrowed(affix)) != KeySet::absent;
  };
  if (affixes.text.size() <= longest_hashed) return affixes.longest(SIZE_MAX, is_key);
  // To hash each affix of a long text takes quadratic time, so the long keys are tried instead.
  std::size_t best = 0;
  keys.cells().for_each_large([&](std::string_view key) {
    if (key.size() > best && affixes.allow(key.size()) && affixes.of_size(key.size()) == key)
      best = key.size();
  });
  return best != 0 ? affixes.of_size(best) : affixes.longest(detail::large_string::threshold, is_key);
}

}  // namespace strcell

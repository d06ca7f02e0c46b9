// Questions about text. None of these changes anything.
#include <cstdint>
#include <strcell/text/char_counts.hpp>
#include <strcell/text/common_substring.hpp>
#include <strcell/text/levenshtein.hpp>
#include <strcell/text/search.hpp>

#include "../machinery/exports.hpp"

namespace strcell::binding {

void export_text(Exports& exports) {
  exports.function("checkUtf8", [](std::string_view bytes) { static_cast<void>(Text(bytes)); });
  exports.function("countChars", [](Text text) { return utf8::count_chars(text.view()); });
  exports.function("floorBoundary",
                   [](std::string_view text, std::size_t at) { return utf8::floor_boundary(text, at); });
  exports.function("ceilBoundary",
                   [](std::string_view text, std::size_t at) { return utf8::ceil_boundary(text, at); });
  exports.function("skipChars", [](std::string_view text, std::size_t at, std::size_t count) {
    return utf8::skip_chars(text, at, count);
  });
  exports.function("lineEnd", [](std::string_view text, std::size_t from) { return line_end(text, from); });
  exports.function("substring",
                   [](Text text, std::size_t start, std::size_t end) { return text.slice(start, end); });

  exports.function("indexOf", [](Text text, Sought pattern, std::size_t from) {
    return Index{pattern ? index_of(text, *pattern, from) : not_found};
  });
  exports.function("lastIndexOf", [](Text text, Sought pattern, std::size_t from) {
    return Index{pattern ? last_index_of(text, *pattern, from) : not_found};
  });
  exports.function("startsWith", [](Text text, Sought prefix) {
    return prefix && text.view().starts_with(prefix->view());
  });
  exports.function("endsWith",
                   [](Text text, Sought suffix) { return suffix && text.view().ends_with(suffix->view()); });

  exports.function("levenshtein", [](Text a, Text b, std::size_t max, bool swaps) {
    return swaps ? levenshtein<Edits::transpositions>(a, b, max) : levenshtein(a, b, max);
  });
  exports.function("hamming", [](Text a, Text b) { return hamming(a, b); });
  exports.function("charFrequencies", [](Text text) { return char_frequencies(text); });
  exports.function("longestCommonSubstring", [](Text a, Text b) { return longest_common_substring(a, b); });
}

}  // namespace strcell::binding

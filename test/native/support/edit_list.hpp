// One of each edit, with what it makes of one string.
#pragma once

#include <array>
#include <functional>
#include <strcell/text/edits.hpp>
#include <strcell/text/overwrite.hpp>
#include <string>
#include <utility>
#include <vector>

namespace strcell::test {

using Edit = std::function<void(String&)>;

inline constexpr std::string_view edit_subject = " é-Tab\there-and a long tail ";

inline std::vector<std::pair<Edit, std::string>> edit_list() {
  const std::string same(edit_subject);
  static constexpr std::array<std::uint8_t, 4> keep{0, 1, 0, 1};
  return {
      {[](String& s) { s.push("!"); }, same + "!"},
      {[](String& s) { s.insert(0, "!"); }, "!" + same},
      {[](String& s) { s.erase_between(1, 3); }, " -Tab\there-and a long tail "},
      {[](String& s) { s.truncate(3); }, " é"},
      {[](String& s) { trim(s); }, "é-Tab\there-and a long tail"},
      {[](String& s) { surround(s, "<", ">", 2); }, "<<" + same + ">>"},
      {[](String& s) { insert_repeated(s, 0, "ab", 3); }, "ababab" + same},
      {[](String& s) { replace_all(s, "-", "::"); }, " é::Tab\there::and a long tail "},
      {[](String& s) { replace_all(s, " ", ""); }, "é-Tab\there-andalongtail"},
      {[](String& s) { expand_tabs(s, 3); }, " é-Tab   here-and a long tail "},
      {[](String& s) { retain(s, keep); }, "éT"},
      {[](String& s) { overwrite(s, 0, "ab"); }, "ab -Tab\there-and a long tail "},
      {[](String& s) { make_ascii_lower_case(s); }, " é-tab\there-and a long tail "},
      {[](String& s) { make_ascii_upper_case(s); }, " é-TAB\tHERE-AND A LONG TAIL "},
  };
}

}  // namespace strcell::test

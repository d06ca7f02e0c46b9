// What a C++ programmer does with `std::string`, done with `String` and with `Bytes`.
#include <algorithm>
#include <cstring>
#include <iomanip>
#include <iterator>
#include <map>
#include <sstream>
#include <strcell/strcell.hpp>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "support/allocations.hpp"
#include "support/harness.hpp"
#include "support/random.hpp"

using namespace strcell;
using namespace strcell::test;

#define TEST_BOTH(name)    \
  template <class S>       \
  static void name##_of(); \
  TEST(name) {             \
    name##_of<String>();   \
    name##_of<Bytes>();    \
  }                        \
  template <class S>       \
  static void name##_of()

static_assert(STRCELL_VERSION >= 100);
static_assert(std::ranges::contiguous_range<const String> && std::ranges::contiguous_range<Bytes>);
static_assert(std::regular<String> && std::totally_ordered<Bytes> && std::is_nothrow_swappable_v<String>);
static_assert(!std::is_convertible_v<std::nullptr_t, String> && !std::is_convertible_v<Bytes, String>);
static_assert(!std::is_assignable_v<decltype(std::declval<String&>()[0]), char>);

TEST_BOTH(strings_are_made_and_assigned_from_the_standard_three) {
  const std::string standard = "a string that is too long for any cell";
  const std::string_view view = standard;
  for (const S& made : std::vector<S>{standard.c_str(), standard, view}) CHECK(made.view() == view);
  S string = "literal";
  CHECK((string = standard.c_str()).view() == view && (string = "").empty());
  CHECK((string = standard).view() == view && (string = view.substr(2)).view() == view.substr(2));
  string = string.view().substr(7);
  const std::string_view converted = string;
  CHECK(converted == view.substr(9) && std::string(string) == converted);
}

TEST_BOTH(strings_compare_with_the_standard_three_either_way_round) {
  const auto check = [](const S& ours, const auto& theirs, std::strong_ordering order) {
    CHECK((ours <=> theirs) == order && std::is_lt(theirs <=> ours) == std::is_gt(order));
    CHECK((ours == theirs) == std::is_eq(order) && (theirs != ours) == std::is_neq(order));
    CHECK((ours.compare(theirs) <=> 0) == order && (ours < theirs) == (theirs > ours));
  };
  const std::vector<std::string> texts{"", "a", "ab", "é", std::string(40, 'a')};
  for (const std::string& theirs : texts) {
    for (const std::string& content : texts) {
      const S ours = content;
      const auto order = content.compare(theirs) <=> 0;
      CHECK(allocations_in([&] {
              check(ours, theirs, order);
              check(ours, theirs.c_str(), order);
              check(ours, std::string_view(theirs), order);
              check(ours, Text(theirs), order);
            }) == 0);
      check(ours, String(theirs), order);
      check(ours, Bytes(theirs), order);
    }
    check(S::null(), theirs, std::strong_ordering::greater);
  }
  check(S("a"), "\xFF", std::strong_ordering::less);
  check(S::null(), Bytes::null(), std::strong_ordering::equal);
}

TEST_BOTH(containers_are_searched_without_making_a_key) {
  const std::string key(40, 'k');
  std::unordered_map<S, int> counts{{key, 1}, {"short", 2}};
  const std::map<S, int, std::less<>> ordered(counts.begin(), counts.end());
  CHECK(allocations_in([&] {
          CHECK(counts.find(std::string_view(key))->second == 1 && counts.contains(key.c_str()));
          CHECK(counts.count(key) == 1 && !counts.contains("\xFF") &&
                ordered.contains(std::string_view(key)));
        }) == 0);
  CHECK(++counts["short"] == 3 && std::unordered_set<S>{"a", "a", "b"}.size() == 2);
  CHECK(std::hash<S>{}(S(key)) == std::hash<std::string>{}(key));
}

TEST_BOTH(strings_print_and_swap) {
  S a = "é";
  S b = std::string(30, 'b');
  swap(a, b);
  std::swap(a, b);
  a.swap(b);
  std::ostringstream out;
  out << std::setw(4) << b << a;
  CHECK(out.str() == "  é" + std::string(30, 'b'));
#ifdef STRCELL_HAS_FORMAT
  CHECK(std::format("{}|{:>4}", b, S("ab")) == "é|  ab");
#endif
}

TEST_BOTH(reads_agree_with_std_string) {
  Random random(1);
  for (int round = 0; round < 3000; ++round) {
    const std::string model = random.join(40, {"a", "b", {"\0", 1}});
    const std::string part = random.join(3, {"a", "b"});
    const std::size_t at = round % 9 == 0 ? S::npos : random.below(model.size() + 3);
    const S string = model;
    CHECK(string.length() == model.size() && std::string(string.data(), string.size()) == model);
    CHECK(std::ranges::equal(string, model) && std::equal(string.rbegin(), string.rend(), model.rbegin()));
    CHECK(string.find(part, at) == model.find(part, at) && string.find('b', at) == model.find('b', at));
    CHECK(string.rfind(part, at) == model.rfind(part, at) && string.rfind('b', at) == model.rfind('b', at));
    CHECK(string.starts_with(part) == model.starts_with(part) &&
          string.ends_with(part) == model.ends_with(part));
    CHECK(string.starts_with('a') == model.starts_with('a') && string.ends_with('a') == model.ends_with('a'));
    CHECK(string.contains(S(part)) == (model.find(part) != S::npos));
    CHECK(string.contains('a') == (model.find('a') != S::npos));
    CHECK(model.empty() || (string.front() == model.front() && string.back() == model.back()));
    if (at > model.size()) {
      CHECK(throws(ErrorCode::out_of_range, [&] { string.substr(at); }));
      CHECK(throws(ErrorCode::out_of_range, [&] { string.at(at); }));
    } else {
      CHECK(string[at] == model[at] && string.substr(at) == model.substr(at));
      CHECK(string.substr(at, 5) == model.substr(at, 5));
    }
  }
}

TEST_BOTH(strings_grow_and_shrink_at_the_end) {
  const std::string standard = "s";
  S string;
  string.append("a").append(standard).append(std::string_view("v"));
  string += string;
  (string += '-') += "é";
  string.push_back('!');
  std::ranges::copy(standard, std::back_inserter(string));
  string.pop_back();
  CHECK(string == "asvasv-é!");
  const S one = "1";
  CHECK("c" + one + standard + (standard + one) + '.' + ('.' + one) + std::string_view("v") + one ==
        "c1ss1..1v1");
  S moved = "ab";
  CHECK(std::move(moved.append("cd", 1)) + moved == "abcabc");
  CHECK(!S(String::null()).has_value() && !S(Bytes::null()).has_value());
  CHECK(one == "1" && throws(ErrorCode::out_of_range, [] { S().pop_back(); }));
}

TEST(no_idiom_leaves_a_string_invalid) {
  String string = "aé";
  const auto refused = [](const auto& call) { return throws(ErrorCode::invalid_utf8, call); };
  CHECK(refused([&] { string = "\xC3"; }) && refused([&] { string += std::string("\xC3"); }));
  CHECK(refused([&] { string.push_back('\xC3'); }) && refused([&] { string = "\xC3" + string; }));
  CHECK(refused([&] { string += char32_t{0xD800}; }) && refused([&] { string += char32_t{0x4010000}; }));
  CHECK(refused([&] { string = String(Bytes("\xC3")); }));
  CHECK(throws(ErrorCode::char_boundary, [&] { string.substr(0, 2); }) && string == "aé");
  string.push_back(U'🦀');
  CHECK(string == "aé🦀");
  string.pop_back();
  string.pop_back();
  CHECK(string == "a");
}

TEST_BOTH(a_const_string_gives_a_c_string_and_invalidates_nothing) {
  for (std::size_t size = 0; size < 2 * Cell::width; ++size) {
    const std::string content(size, 'x');
    S string = content;
    const std::string_view before = string;
    CHECK(allocations_in([&] { CHECK(std::as_const(string).terminated().c_str() == content); }) == 0);
    CHECK(before == content && before.data() == string.data());
    const auto kept = string.terminated();
    string += "edited";
    CHECK(kept.c_str() == content);
  }
  CHECK(S::null().terminated().c_str() == nullptr);
  CHECK(throws(ErrorCode::interior_nul, [] { S(std::string(1, '\0')).terminated(); }));
}

TEST_BOTH(from_static_copies_an_array_that_can_change) {
  char array[] = "an array that is longer than a cell";
  const S copied = S::from_static(array);
  std::memset(array, 'x', sizeof array);
  CHECK(copied == "an array that is longer than a cell");
  CHECK(allocations_in([] { CHECK(S::from_static("a literal that is longer than a cell").size() == 36); }) ==
        0);
}

TEST(a_string_converts_to_text_and_back) {
  const String string("abcdef");
  const Text assigned = string;
  CHECK(Text(string).view() == assigned.view() && String(assigned) == string &&
        index_of(string, string) == 0);
}

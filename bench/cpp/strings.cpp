// strings FILE ROUNDS: prints a line of JSON for each comparison with the standard library.
#include <algorithm>
#include <cstdio>
#include <stdexcept>
#include <strcell/strcell.hpp>
#include <string>
#include <thread>
#include <vector>

#include "measure.hpp"

namespace {

constexpr int calls = 1000000;

template <class String, class Source>
double make_copy_and_destroy(const std::vector<Source>& sources) {
  const auto work = [&] {
    for (int call = 0; call < calls; ++call) {
      String made(sources[call % 1024]);
      escape(made);
      String copy = made;
      escape(copy);
    }
  };
  return nanoseconds_of(work) / calls;
}

template <class String>
double copy_and_destroy(const String& source) {
  const auto work = [&] {
    for (int call = 0; call < calls; ++call) {
      // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): the copy is what is measured.
      String copy = source;
      escape(copy);
    }
  };
  return nanoseconds_of(work) / calls;
}

void compare_small_strings(const char* work, std::size_t shortest, std::size_t longest) {
  const std::string letters = "abcdefghijklmnopqrstuvwxyz";
  std::vector<std::string_view> views;
  std::vector<strcell::Text> texts;
  for (std::size_t i = 0; i < 1024; ++i) {
    views.emplace_back(letters.data(), shortest + i % (longest - shortest + 1));
    texts.emplace_back(views.back());
    if (strcell::String(texts.back()).view() != views.back()) throw std::logic_error("the strings differ");
  }
  compare(
      work, "`std::string`", "ns", 11, [&] { return make_copy_and_destroy<strcell::String>(texts); },
      [&] { return make_copy_and_destroy<std::string>(views); });
}

void compare_long_copies() {
  const std::string theirs(1024, 'x');
  const strcell::String ours{strcell::Text(theirs)};
  compare(
      "Copy and destroy, 1 KB", "`std::string`", "ns", 11, [&] { return copy_and_destroy(ours); },
      [&] { return copy_and_destroy(theirs); });
}

template <class String, class Push>
double push_twenty(const std::vector<std::string_view>& letters, const Push& push) {
  const auto work = [&] {
    for (int call = 0; call < calls; ++call) {
      String string;
      for (const std::string_view letter : letters) push(string, letter);
      escape(string);
    }
  };
  return nanoseconds_of(work) / calls;
}

void compare_pushes() {
  std::vector<std::string_view> letters;
  for (const char& letter : std::string_view("abcdefghijklmnopqrst")) letters.emplace_back(&letter, 1);
  escape(letters);
  compare(
      "Twenty pushes of one byte", "`std::string`", "ns", 11,
      [&] {
        return push_twenty<strcell::String>(letters, [](auto& string, auto letter) { string.push(letter); });
      },
      [&] { return push_twenty<std::string>(letters, [](auto& string, auto letter) { string += letter; }); });
}

/// Each pair is equal, in blocks of its own.
template <class String>
double test_equality() {
  std::vector<String> strings;
  for (std::size_t i = 0; i < 512; ++i) strings.emplace_back(std::string(25 + i / 2 * 7 % 40, 'x'));
  int equal = 0;
  const auto work = [&] {
    for (int call = 0; call < calls; ++call) {
      escape(strings);
      equal += strings[2 * (call % 256)] == strings[2 * (call % 256) + 1] ? 1 : 0;
    }
  };
  const double nanoseconds = nanoseconds_of(work) / calls;
  if (equal != calls) throw std::logic_error("the strings differ");
  return nanoseconds;
}

void compare_sorts(const char* path, int rounds) {
  const std::vector<std::string> lines = lines_of(path);
  strcell::StringVec cells;
  for (const std::string& line : lines) cells.push(line);
  std::vector<std::string> theirs;
  strcell::StringVec ours;
  compare(
      "Sort words", "`std::sort`", "ms", rounds,
      [&] {
        ours = cells;
        return nanoseconds_of([&] { ours.sort(); }) / 1e6;
      },
      [&] {
        theirs = std::vector(lines);
        return nanoseconds_of([&] { std::sort(theirs.begin(), theirs.end()); }) / 1e6;
      });
  if (!std::ranges::equal(ours.cells(), theirs, {}, &strcell::Cell::view))
    throw std::logic_error("the sorts differ");
}

}  // namespace

int main(int count, char** arguments) try {
  if (count != 3) throw std::invalid_argument("usage: strings FILE ROUNDS");
  // A Node process always has threads, and both malloc and reference counts cost more once there are any.
  std::thread([] {}).join();
  compare_small_strings("Make, copy and destroy, 16 to 24 bytes", 16, 24);
  compare_small_strings("Make, copy and destroy, 1 to 15 bytes", 1, 15);
  compare_long_copies();
  compare_pushes();
  compare("`==` of 25 to 64 bytes", "`std::string`", "ns", 11, test_equality<strcell::String>,
          test_equality<std::string>);
  compare_sorts(arguments[1], std::stoi(arguments[2]));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

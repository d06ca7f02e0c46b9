// strings FILE ROUNDS: prints a line of JSON for each comparison with the standard library.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <strcell/strcell.hpp>
#include <string>
#include <thread>
#include <vector>

namespace {

/// Keeps the compiler from dropping the work that made `value`.
template <class T>
void escape(T& value) {
  asm volatile("" : : "r"(&value) : "memory");
}

template <class Work>
double nanoseconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count();
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

/// Each side runs once a round and returns its cost.
template <class Ours, class Theirs>
void compare(const char* work, const char* peer, const char* unit, int rounds, const Ours& ours,
             const Theirs& theirs) {
  std::vector<double> own;
  std::vector<double> other;
  for (int round = 0; round < rounds; ++round) {
    own.push_back(ours());
    other.push_back(theirs());
  }
  std::printf("{\"work\":\"%s\",\"peer\":\"%s\",\"unit\":\"%s\",\"ours\":%f,\"theirs\":%f}\n", work, peer,
              unit, median(own), median(other));
}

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

void compare_sorts(const char* path, int rounds) {
  std::vector<std::string> lines;
  strcell::StringVec cells;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line); lines.push_back(line)) cells.push(strcell::Text(line));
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
  compare_sorts(arguments[1], std::stoi(arguments[2]));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}

#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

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

inline double median(std::vector<double> values) {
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

inline std::vector<std::string> lines_of(const char* path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

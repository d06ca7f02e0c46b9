// A test runner small enough that the tests need nothing but a compiler, on any target.
#pragma once

#include <optional>
#include <stdexcept>
#include <strcell/base/error.hpp>
#include <string>

namespace strcell::test {

bool add(const char* name, void (*body)());

/// Ends the running test.
[[noreturn]] inline void fail(const char* file, int line, const char* condition) {
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + condition);
}

/// The error that `call` throws, if it throws one.
template <class Call>
std::optional<Error> error_from(const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    return error;
  }
  return std::nullopt;
}

template <class Call>
bool throws(ErrorCode code, const Call& call) {
  const std::optional<Error> error = error_from(call);
  return error && error->code() == code;
}

}  // namespace strcell::test

#define TEST(name)                                                  \
  static void name();                                               \
  static const bool name##_added = strcell::test::add(#name, name); \
  static void name()

#define CHECK(...) ((__VA_ARGS__) ? void() : strcell::test::fail(__FILE__, __LINE__, #__VA_ARGS__))

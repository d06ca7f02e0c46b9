#pragma once

#include <fstream>
#include <sstream>
#include <string>

#include "harness.hpp"

namespace strcell::test {

inline std::string fixture(const std::string& name) {
  std::ostringstream content;
  content << std::ifstream("../fixtures/" + name, std::ios::binary).rdbuf();
  CHECK(!content.str().empty());
  return content.str();
}

}  // namespace strcell::test

# The header-only core, as the target strcell::strcell. The addon itself is built by binding.gyp.
cmake_minimum_required(VERSION 3.16)

file(STRINGS native/include/strcell/version.hpp version_line REGEX "STRCELL_VERSION_STRING")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(strcell VERSION ${version} LANGUAGES CXX)

include(CMakePackageConfigHelpers)
find_package(Threads REQUIRED)

add_library(strcell INTERFACE)
add_library(strcell::strcell ALIAS strcell)
target_compile_features(strcell INTERFACE cxx_std_20)
target_link_libraries(strcell INTERFACE Threads::Threads)
target_include_directories(strcell INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/native/include>" "$<INSTALL_INTERFACE:include>")

# As a subdirectory it adds nothing to its parent's install.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(config "${PROJECT_BINARY_DIR}/strcellConfig")
  file(WRITE "${config}.cmake" [[
include(CMakeFindDependencyMacro)
find_dependency(Threads)
include("${CMAKE_CURRENT_LIST_DIR}/strcellTargets.cmake")
]])
  write_basic_package_version_file("${config}Version.cmake" COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
  install(TARGETS strcell EXPORT strcellTargets)
  install(EXPORT strcellTargets NAMESPACE strcell:: DESTINATION share/cmake/strcell)
  install(FILES "${config}.cmake" "${config}Version.cmake" DESTINATION share/cmake/strcell)
  install(DIRECTORY native/include/strcell DESTINATION include)
endif()

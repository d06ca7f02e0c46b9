# The same addon with CMake, on Linux or macOS. On Windows an addon also links node.lib, as cmake-js arranges.
#
#   cmake -B build -DSTRCELL_FOLDER=node_modules/strcell     # by add_subdirectory
#   cmake -B build -DCMAKE_PREFIX_PATH=WHERE_IT_IS_INSTALLED # by find_package
cmake_minimum_required(VERSION 3.16)
project(shout LANGUAGES CXX)

if(STRCELL_FOLDER)
  add_subdirectory("${STRCELL_FOLDER}" strcell)
else()
  find_package(strcell 0.1 REQUIRED)
endif()

execute_process(COMMAND node -p "path.resolve(process.execPath, '../../include/node')"
  OUTPUT_VARIABLE node_headers OUTPUT_STRIP_TRAILING_WHITESPACE)
execute_process(COMMAND node -p "path.resolve(require('node-addon-api').include_dir)"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}" OUTPUT_VARIABLE addon_api_headers OUTPUT_STRIP_TRAILING_WHITESPACE)

add_library(shout MODULE shout.cpp)
set_target_properties(shout PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(shout SYSTEM PRIVATE "${node_headers}" "${addon_api_headers}")
# Without the second, a strcell::Error that nothing catches would abort Node.
target_compile_definitions(shout PRIVATE NODE_ADDON_API_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
target_link_libraries(shout PRIVATE strcell::strcell)
if(APPLE)
  target_link_options(shout PRIVATE -undefined dynamic_lookup)
endif()

// The release that these headers belong to. CMakeLists.txt reads it from here.
#pragma once

#define STRCELL_VERSION_MAJOR 0
#define STRCELL_VERSION_MINOR 2
#define STRCELL_VERSION_PATCH 0
#define STRCELL_VERSION_STRING "0.2.0"

/// For `#if`: 10203 is 1.2.3.
#define STRCELL_VERSION (STRCELL_VERSION_MAJOR * 10000 + STRCELL_VERSION_MINOR * 100 + STRCELL_VERSION_PATCH)

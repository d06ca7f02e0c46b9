// The header for addons that are written with node-addon-api. It needs that package on the include path.
#pragma once

#include "node.hpp"
#include "node/napi_string.hpp"

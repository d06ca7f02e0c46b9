// The header for addons that read strcell's JS collections. Unlike strcell.hpp it needs Node-API 8.
#pragma once

#include "node/borrowed_vec.hpp"
#include "strcell.hpp"

// The header for other addons. docs/addons.md lists the names in it that are stable.
#pragma once

#include "bytes.hpp"
#include "char_counts.hpp"
#include "common_substring.hpp"
#include "cow.hpp"
#include "edits.hpp"
#include "levenshtein.hpp"
#include "search.hpp"
#include "string.hpp"
#include "string_vec.hpp"
#include "text.hpp"

// The header for other addons. docs/addons.md lists the names in it that are stable.
#pragma once

#include "base/cow.hpp"
#include "cell/bytes.hpp"
#include "text/char_counts.hpp"
#include "text/common_substring.hpp"
#include "text/edits.hpp"
#include "text/levenshtein.hpp"
#include "text/search.hpp"
#include "text/standard_library.hpp"
#include "text/string.hpp"
#include "text/text.hpp"
#include "vec/string_vec.hpp"
#include "version.hpp"

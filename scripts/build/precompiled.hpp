// What nearly every file of the addon includes. None of it is ours, so no edit makes it stale.
#include <napi.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <charconv>
#include <cmath>
#include <condition_variable>
#include <cstring>
#include <iterator>
#include <numeric>
#include <optional>
#include <random>
#include <span>
#include <system_error>
#include <thread>

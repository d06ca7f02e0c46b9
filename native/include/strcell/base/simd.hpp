// Which vector instructions this build may use.
//
// SSE2 and NEON are part of x86-64 and arm64, so they need no check. AVX2 is compiled into separate
// functions, which run only where `has_avx2` says so. Defining STRCELL_PORTABLE turns all three off.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#if !defined(STRCELL_PORTABLE) && (defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC)))
#define STRCELL_SSE2
#include <emmintrin.h>
#if defined(__GNUC__)
#define STRCELL_AVX2 __attribute__((target("avx2,bmi,popcnt")))
#include <cpuid.h>
#include <immintrin.h>
#endif
#elif !defined(STRCELL_PORTABLE) && defined(__aarch64__) && !defined(__AARCH64EB__)
#define STRCELL_NEON
#include <arm_neon.h>
#endif

#include "word.hpp"

// Marks a function that takes lanes. Clang flattens only one level of calls, and a kernel that stayed outside
// `with_avx2` would make a call for each vector.
#if defined(STRCELL_AVX2) && defined(__clang__)
#define STRCELL_KERNEL __attribute__((always_inline)) inline
#else
#define STRCELL_KERNEL
#endif

namespace strcell::detail {

#ifdef STRCELL_AVX2
/// Asks the processor itself: `__builtin_cpu_supports` needs a run-time library that not every linker has.
__attribute__((target("xsave"))) inline bool ask_for_avx2() noexcept {
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
  const auto all_of = [](auto bits, unsigned wanted) { return (bits & wanted) == wanted; };
  if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) == 0 || !all_of(ecx, bit_OSXSAVE | bit_AVX | bit_POPCNT))
    return false;
  // The system must save the wide registers when it switches threads.
  constexpr unsigned sse_and_avx_state = 0b110;
  if (!all_of(_xgetbv(0), sse_and_avx_state)) return false;
  return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) != 0 && all_of(ebx, bit_AVX2 | bit_BMI);
}

inline bool has_avx2() noexcept {
  static const bool supported = ask_for_avx2();
  return supported;
}
#endif

/// Bit i is the top bit of byte i of a little-endian word whose other bits are 0.
constexpr std::uint32_t gather_high_bits(std::uint64_t word) noexcept {
  return static_cast<std::uint32_t>((word >> 7) * 0x0102040810204080 >> 56);
}

// A kernel is written once, over a type of "lanes". `match(bytes, values...)` reads `width` bytes, and bit i
// of its result says whether byte i is one of them. `at_least` does the same for a byte that is `value` or
// above, where `value` is at least 0x80.

/// Machine words.
struct PortableLanes {
  static constexpr std::size_t width = 16;

  template <class... Bytes>
  static std::uint32_t match(const void* bytes, Bytes... values) noexcept {
    const auto half = [&](std::size_t at) {
      const auto word = load_le<std::uint64_t>(static_cast<const char*>(bytes) + at);
      return gather_high_bits((bytes_equal_to(word, static_cast<std::uint8_t>(values)) | ...)) << at;
    };
    return half(0) | half(8);
  }

  static std::uint32_t at_least(const void* bytes, std::uint8_t value) noexcept {
    const auto half = [&](std::size_t at) {
      const auto word = load_le<std::uint64_t>(static_cast<const char*>(bytes) + at);
      const std::uint64_t carried =
          (word & ~high_bits) + in_every_byte(static_cast<std::uint8_t>(0x100 - value));
      return gather_high_bits(word & carried & high_bits) << at;
    };
    return half(0) | half(8);
  }
};

#if defined(STRCELL_SSE2) || defined(STRCELL_NEON)
/// What every processor of this architecture has.
struct BaseLanes {
  static constexpr std::size_t width = 16;

  template <class... Bytes>
  static std::uint32_t match(const void* bytes, Bytes... values) noexcept {
#ifdef STRCELL_SSE2
    const __m128i loaded = _mm_loadu_si128(static_cast<const __m128i*>(bytes));
    __m128i found = _mm_setzero_si128();
    ((found = _mm_or_si128(found, _mm_cmpeq_epi8(loaded, _mm_set1_epi8(static_cast<char>(values))))), ...);
    return static_cast<std::uint32_t>(_mm_movemask_epi8(found));
#else
    const uint8x16_t loaded = vld1q_u8(static_cast<const std::uint8_t*>(bytes));
    uint8x16_t found = vdupq_n_u8(0);
    ((found = vorrq_u8(found, vceqq_u8(loaded, vdupq_n_u8(static_cast<std::uint8_t>(values))))), ...);
    return bits_of(found);
#endif
  }

  static std::uint32_t at_least(const void* bytes, std::uint8_t value) noexcept {
#ifdef STRCELL_SSE2
    const __m128i loaded = _mm_loadu_si128(static_cast<const __m128i*>(bytes));
    return static_cast<std::uint32_t>(
        _mm_movemask_epi8(_mm_subs_epu8(loaded, _mm_set1_epi8(static_cast<char>(value - 0x80)))));
#else
    return bits_of(vcgeq_u8(vld1q_u8(static_cast<const std::uint8_t*>(bytes)), vdupq_n_u8(value)));
#endif
  }

#ifdef STRCELL_NEON
  static std::uint32_t bits_of(uint8x16_t lanes) noexcept {
    const uint8x16_t bits = vandq_u8(lanes, vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201)));
    return vaddv_u8(vget_low_u8(bits)) | std::uint32_t{vaddv_u8(vget_high_u8(bits))} << 8;
  }
#endif
};
#else
using BaseLanes = PortableLanes;
#endif

#ifdef STRCELL_AVX2
struct Avx2Lanes {
  static constexpr std::size_t width = 32;

  template <class... Bytes>
  STRCELL_AVX2 static std::uint32_t match(const void* bytes, Bytes... values) noexcept {
    const __m256i loaded = _mm256_loadu_si256(static_cast<const __m256i*>(bytes));
    __m256i found = _mm256_setzero_si256();
    ((found = _mm256_or_si256(found, _mm256_cmpeq_epi8(loaded, _mm256_set1_epi8(static_cast<char>(values))))),
     ...);
    return static_cast<std::uint32_t>(_mm256_movemask_epi8(found));
  }

  STRCELL_AVX2 static std::uint32_t at_least(const void* bytes, std::uint8_t value) noexcept {
    const __m256i loaded = _mm256_loadu_si256(static_cast<const __m256i*>(bytes));
    return static_cast<std::uint32_t>(
        _mm256_movemask_epi8(_mm256_subs_epu8(loaded, _mm256_set1_epi8(static_cast<char>(value - 0x80)))));
  }
};

/// Flattening compiles the kernel, and all that it calls, for AVX2 here and nowhere else.
template <class Kernel>
STRCELL_AVX2 __attribute__((flatten)) auto with_avx2(const Kernel& kernel) {
  return kernel(Avx2Lanes{});
}
#endif

/// Calls `kernel(lanes)` with the widest lanes that this processor has.
template <class Kernel>
auto with_widest_lanes(const Kernel& kernel) {
#ifdef STRCELL_AVX2
  if (has_avx2()) return with_avx2(kernel);
#endif
  return kernel(BaseLanes{});
}

}  // namespace strcell::detail

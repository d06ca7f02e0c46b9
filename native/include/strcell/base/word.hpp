// Machine words: loads and stores in a stated byte order, and the few intrinsics that compilers spell
// differently.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#endif

#if defined(__GNUC__) || defined(__clang__)
#define STRCELL_NOINLINE __attribute__((noinline))
#define STRCELL_FLATTEN __attribute__((flatten))
#define STRCELL_INLINE __attribute__((always_inline)) inline
#else
#define STRCELL_NOINLINE __declspec(noinline)
#define STRCELL_FLATTEN
#define STRCELL_INLINE inline
#endif

namespace strcell::detail {

inline constexpr bool little_endian = std::endian::native == std::endian::little;

inline std::uint32_t reverse_bytes(std::uint32_t word) noexcept {
#if defined(__GNUC__) || defined(__clang__)
  return __builtin_bswap32(word);
#else
  return _byteswap_ulong(word);
#endif
}

inline std::uint64_t reverse_bytes(std::uint64_t word) noexcept {
#if defined(__GNUC__) || defined(__clang__)
  return __builtin_bswap64(word);
#else
  return _byteswap_uint64(word);
#endif
}

template <class Word>
Word load(const void* from) noexcept {
  Word word;
  std::memcpy(&word, from, sizeof word);
  return word;
}

template <class Word>
void store(void* to, Word word) noexcept {
  std::memcpy(to, &word, sizeof word);
}

template <class Word>
Word load_le(const void* from) noexcept {
  return little_endian ? load<Word>(from) : reverse_bytes(load<Word>(from));
}

template <class Word>
Word load_be(const void* from) noexcept {
  return little_endian ? reverse_bytes(load<Word>(from)) : load<Word>(from);
}

template <class Word>
void store_le(void* to, Word word) noexcept {
  store(to, little_endian ? word : reverse_bytes(word));
}

constexpr std::uint8_t byte(char c) noexcept { return static_cast<std::uint8_t>(c); }

/// The first `size` (at most 8) bytes as a little-endian word. Reads nothing past them.
inline std::uint64_t load_partial_le(const char* from, std::size_t size) noexcept {
  if (size >= 4) {
    const std::uint64_t tail = load_le<std::uint32_t>(from + size - 4);
    return load_le<std::uint32_t>(from) | tail << (8 * (size - 4));
  }
  if (size == 0) return 0;
  const auto placed = [from](std::size_t at) { return std::uint64_t{byte(from[at])} << (8 * at); };
  return placed(0) | placed(size / 2) | placed(size - 1);
}

constexpr std::uint64_t in_every_byte(std::uint8_t value) noexcept { return 0x0101010101010101ULL * value; }

inline constexpr std::uint64_t high_bits = in_every_byte(0x80);

/// 0x80 in each byte of `word` that equals `value`, and 0 in the others.
constexpr std::uint64_t bytes_equal_to(std::uint64_t word, std::uint8_t value) noexcept {
  const std::uint64_t difference = word ^ in_every_byte(value);
  return ~(((difference & ~high_bits) + ~high_bits) | difference) & high_bits;
}

/// `memmove` that accepts the null pointer of an empty view, and costs nothing when the bytes are in place.
inline void move_bytes(void* to, const void* from, std::size_t size) noexcept {
  if (size != 0 && to != from) std::memmove(to, from, size);
}

/// Covers at least 16 bytes with pieces of 16, and calls `visit(offset)` for each. They come four at a time,
/// and the last four overlap, so strings of mixed lengths seldom mispredict a branch.
template <class Visit>
STRCELL_INLINE void for_each_piece(std::size_t size, const Visit& visit) noexcept {
  std::size_t at = 0;
  for (; size - at > 64; at += 64) visit(at), visit(at + 16), visit(at + 32), visit(at + 48);
  const std::size_t last = size - 16;
  visit(std::min(at, last)), visit(std::min(at + 16, last)), visit(std::min(at + 32, last)), visit(last);
}

/// `memcpy` for a size of at least 8. Up to 256 bytes it takes no call.
inline void copy_content(char* to, const char* from, std::size_t size) noexcept {
  const auto copy = [&](std::size_t at, std::size_t width) { std::memcpy(to + at, from + at, width); };
  if (size > 256) return copy(0, size);
  if (size < 16) return copy(0, 8), copy(size - 8, 8);
  for_each_piece(size, [&](std::size_t at) { copy(at, 16); });
}

/// How many of their first `limit` bytes `a` and `b` share.
inline std::size_t common_prefix(const char* a, const char* b, std::size_t limit) noexcept {
  std::size_t at = 0;
  for (; limit - at >= 8; at += 8) {
    const std::uint64_t difference = load_le<std::uint64_t>(a + at) ^ load_le<std::uint64_t>(b + at);
    if (difference != 0) return at + static_cast<std::size_t>(std::countr_zero(difference)) / 8;
  }
  if (at != 0 && at != limit) {
    at = limit - 8;
    const std::uint64_t difference = load_le<std::uint64_t>(a + at) ^ load_le<std::uint64_t>(b + at);
    return at + static_cast<std::size_t>(std::countr_zero(difference)) / 8;
  }
  while (at < limit && a[at] == b[at]) ++at;
  return at;
}

inline std::size_t common_prefix(std::string_view a, std::string_view b) noexcept {
  return common_prefix(a.data(), b.data(), a.size() < b.size() ? a.size() : b.size());
}

inline void prefetch([[maybe_unused]] const void* address) noexcept {
#if defined(__GNUC__) || defined(__clang__)
  __builtin_prefetch(address);
  // GCC takes a function that only prefetches to have no effect, and drops the calls to it.
  asm volatile("");
#elif defined(_M_X64)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

/// Also takes the line from any other core that has it.
inline void prefetch_to_write(const void* address) noexcept {
#if defined(__GNUC__) && defined(__x86_64__)
  // Compilers use it only for a named processor, though those that lack it take it as a no-op.
  asm volatile("prefetchw %0" : : "m"(*static_cast<const char*>(address)));
#else
  prefetch(address);
#endif
}

/// One turn of a loop that waits for another core.
inline void relax_cpu() noexcept {
#if defined(__x86_64__) || defined(__i386__)
  __builtin_ia32_pause();
#elif defined(__aarch64__) || defined(__arm__)
  asm volatile("yield");
#elif defined(_M_X64) || defined(_M_IX86)
  _mm_pause();
#elif defined(_M_ARM64)
  __yield();
#endif
}

/// The two halves of the 128-bit product, xored, in 32-bit arithmetic.
constexpr std::uint64_t folded_product_portable(std::uint64_t a, std::uint64_t b) noexcept {
  constexpr std::uint64_t low = 0xFFFFFFFF;
  const std::uint64_t first = (a >> 32) * (b & low) + ((a & low) * (b & low) >> 32);
  const std::uint64_t second = (a & low) * (b >> 32) + (first & low);
  return (a * b) ^ ((a >> 32) * (b >> 32) + (first >> 32) + (second >> 32));
}

inline std::uint64_t folded_product(std::uint64_t a, std::uint64_t b) noexcept {
#if defined(__SIZEOF_INT128__)
  const __uint128_t product = static_cast<__uint128_t>(a) * b;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
#elif defined(_M_X64) || defined(_M_ARM64)
  return (a * b) ^ __umulh(a, b);
#else
  return folded_product_portable(a, b);
#endif
}

}  // namespace strcell::detail

// The few vector operations that the kernels need.
//
// Every kernels/ folder is compiled once per instruction set, into the namespace RESTOREX_ISA.
// It must not call standard-library templates or inline functions: the linker keeps one copy of
// those, and might hand the AVX2 one to a CPU without AVX2.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#include "restorex/image.hpp"
#include "simd/compiler.hpp"

#if defined(RESTOREX_X86_INTRINSICS) && (defined(__AVX2__) || defined(__BMI2__))
#include <immintrin.h>
#elif defined(RESTOREX_X86_INTRINSICS)
#include <emmintrin.h>
#endif

namespace restorex::detail::RESTOREX_ISA {

#if defined(__AVX512BW__)
inline constexpr int vector_bytes = 64;
#elif defined(__AVX2__)
inline constexpr int vector_bytes = 32;
#else
inline constexpr int vector_bytes = 16;
#endif

template <class T>
inline constexpr Index lanes = vector_bytes / Index{sizeof(T)};

template <class T>
using SignedOfSize = std::conditional_t<
    sizeof(T) == 1, std::int8_t,
    std::conditional_t<sizeof(T) == 2, std::int16_t,
                       std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>>>;

template <class To, class From>
RESTOREX_INLINE To bit_cast(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

}  // namespace restorex::detail::RESTOREX_ISA

#if !RESTOREX_VECTOR_EXTENSIONS
#include "simd/portable_vec.hpp"
#endif

namespace restorex::detail::RESTOREX_ISA {

#if RESTOREX_VECTOR_EXTENSIONS
template <class T, int Bytes>
struct VecOf {
  typedef T type __attribute__((vector_size(Bytes)));
};
template <class T, int Bytes = vector_bytes>
using Vec = typename VecOf<T, Bytes>::type;
#endif

// These three serve scalars too. A comparison of vectors gives a mask: -1 where true, else 0.
template <class Mask, class V>
RESTOREX_INLINE V choose(Mask mask, V yes, V no) {
  return mask ? yes : no;
}
// Spelt out: through choose(), GCC would not see a minimum or maximum instruction.
template <class V>
RESTOREX_INLINE V min(V a, V b) {
  return a < b ? a : b;
}
template <class V>
RESTOREX_INLINE V max(V a, V b) {
  return a > b ? a : b;
}
#ifdef RESTOREX_X86_INTRINSICS
// The same for floats by the instructions' names, as GCC spends seconds on a long chain of choices.
#if defined(__AVX512BW__)
// With a mask of all lanes, as GCC 12 warns of an undefined vector in the plain forms.
#define RESTOREX_EXTREME(name, a, b) _mm512_maskz_##name(-1, a, b)
#elif defined(__AVX2__)
#define RESTOREX_EXTREME(name, a, b) _mm256_##name(a, b)
#else
#define RESTOREX_EXTREME(name, a, b) _mm_##name(a, b)
#endif
RESTOREX_INLINE Vec<float> min(Vec<float> a, Vec<float> b) {
  return RESTOREX_EXTREME(min_ps, a, b);
}
RESTOREX_INLINE Vec<float> max(Vec<float> a, Vec<float> b) {
  return RESTOREX_EXTREME(max_ps, a, b);
}
RESTOREX_INLINE Vec<double> min(Vec<double> a, Vec<double> b) {
  return RESTOREX_EXTREME(min_pd, a, b);
}
RESTOREX_INLINE Vec<double> max(Vec<double> a, Vec<double> b) {
  return RESTOREX_EXTREME(max_pd, a, b);
}
#undef RESTOREX_EXTREME
#endif
// Intel's cores take the minimum or maximum of 64 bytes of integers on one port, but XOR on two.
template <class V>
RESTOREX_INLINE V max_given_min(V a, V b, [[maybe_unused]] V least) {
#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX512BW__)
  if constexpr (std::is_integral_v<std::remove_reference_t<decltype(a[0])>>) {
    return V(_mm512_ternarylogic_epi32(__m512i(a), __m512i(b), __m512i(least), 0x96));
  }
#endif
  return max(a, b);
}
template <class V>
RESTOREX_INLINE V clamp(V value, V low, V high) {
  return min(max(value, low), high);
}

template <class T>
RESTOREX_INLINE void exchange(T& a, T& b) {
  const T was_a = a;
  a = b;
  b = was_a;
}

template <int Bytes = vector_bytes, class T>
RESTOREX_INLINE Vec<T, Bytes> load(const T* from) {
  Vec<T, Bytes> value;
  std::memcpy(&value, from, Bytes);
  return value;
}

template <class T, class V>
RESTOREX_INLINE void store(T* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

template <int Bytes = vector_bytes, class T>
RESTOREX_INLINE Vec<T, Bytes> splat(T value) {
  return value - Vec<T, Bytes>{};
}

RESTOREX_INLINE int count_bits(std::uint64_t bits) {
#if defined(__POPCNT__) || defined(__aarch64__)
  return __builtin_popcountll(bits);
#else
  bits -= bits >> 1 & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
  return static_cast<int>(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
#endif
}

RESTOREX_INLINE int lowest_bit(std::uint64_t bits) {
#if RESTOREX_VECTOR_EXTENSIONS
  return __builtin_ctzll(bits);
#else
  return count_bits(~bits & (bits - 1));
#endif
}

// The position of the set bit that has `below` set bits under it. Some CPUs have a very slow pdep.
RESTOREX_INLINE int find_bit(std::uint64_t bits, int below, [[maybe_unused]] bool has_fast_pdep) {
#if defined(RESTOREX_X86_INTRINSICS) && defined(__BMI2__) && defined(__x86_64__)
  if (vector_bytes == 64 || has_fast_pdep) {
    return int(_tzcnt_u64(_pdep_u64(std::uint64_t{1} << below, bits)));
  }
#endif
  int position = 0;
  for (int half = 32; half > 0; half /= 2) {
    const std::uint64_t lower = (std::uint64_t{1} << (position + half)) - 1;
    position += half & -int{count_bits(bits & lower) <= below};
  }
  return position;
}

// One bit per byte of a mask.
template <class Mask>
RESTOREX_INLINE std::uint64_t byte_bits(Mask mask) {
#ifdef RESTOREX_X86_INTRINSICS
  if constexpr (sizeof mask == 16) return unsigned(_mm_movemask_epi8(bit_cast<__m128i>(mask)));
#ifdef __AVX2__
  if constexpr (sizeof mask == 32) return unsigned(_mm256_movemask_epi8(bit_cast<__m256i>(mask)));
#endif
#ifdef __AVX512BW__
  if constexpr (sizeof mask == 64) return _mm512_movepi8_mask(bit_cast<__m512i>(mask));
#endif
#else
  std::uint64_t words[sizeof mask / 8], bits = 0;
  std::memcpy(words, &mask, sizeof mask);
  for (unsigned i = 0; i < sizeof mask / 8; ++i) {
    bits |= ((words[i] & 0x8040201008040201) * 0x0101010101010101 >> 56) << 8 * i;
  }
  return bits;
#endif
}

// One bit per lane of a mask with 16-bit lanes.
template <class Mask>
RESTOREX_INLINE std::uint64_t word_bits(Mask mask) {
#if !defined(RESTOREX_X86_INTRINSICS)
  std::uint64_t words[sizeof mask / 8], bits = 0;
  std::memcpy(words, &mask, sizeof mask);
  for (unsigned i = 0; i < sizeof mask / 8; ++i) {
    bits |= ((words[i] & 0x0008000400020001) * 0x0001000100010001 >> 48) << 4 * i;
  }
  return bits;
#elif defined(__AVX512BW__)
  return _mm512_movepi16_mask(bit_cast<__m512i>(mask));
#elif defined(__AVX2__)
  const auto both = bit_cast<__m256i>(mask);
  return byte_bits(
      _mm_packs_epi16(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1)));
#else
  return byte_bits(_mm_packs_epi16(bit_cast<__m128i>(mask), _mm_setzero_si128()));
#endif
}

// One bit per lane, for lanes of 8 or 16 bits.
template <class T>
RESTOREX_INLINE std::uint64_t bits_where_less(Vec<T> a, Vec<T> b) {
#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX512BW__)
  if constexpr (std::is_same_v<T, std::int8_t>)
    return _mm512_cmplt_epi8_mask(__m512i(a), __m512i(b));
  if constexpr (std::is_same_v<T, std::int16_t>)
    return _mm512_cmplt_epi16_mask(__m512i(a), __m512i(b));
#endif
  if constexpr (sizeof(T) == 1) {
    return byte_bits(a < b);
  } else {
    return word_bits(a < b);
  }
}

// Adds 1 to each count whose lane of `a` is less than that of `b`.
template <class T>
RESTOREX_INLINE Vec<T> count_where_less(Vec<T> counts, Vec<T> a, Vec<T> b) {
  if constexpr (vector_bytes == 64) {
    return choose(a < b, counts + T{1}, counts);
  } else {
    return counts - (a < b);
  }
}

// The even bytes, taken as signed.
RESTOREX_INLINE Vec<std::int16_t> low_bytes(Vec<std::uint8_t> bytes) {
  using Words = Vec<std::int16_t>;
#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX512BW__)
  return Words(_mm512_maddubs_epi16(_mm512_set1_epi16(1), __m512i(bytes)));
#elif defined(RESTOREX_X86_INTRINSICS) && defined(__AVX2__)
  return Words(_mm256_maddubs_epi16(_mm256_set1_epi16(1), __m256i(bytes)));
#else
  return bit_cast<Words>(bit_cast<Vec<std::uint16_t>>(bytes) << 8) >> 8;
#endif
}

// Lanes of `even` and `odd` in turn, each limited to a byte's range.
RESTOREX_INLINE Vec<std::int8_t> interleave_saturated(Vec<std::int16_t> even,
                                                      Vec<std::int16_t> odd) {
  using Bytes = Vec<std::int8_t>;
#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX2__)
  const __m128i turns = _mm_setr_epi8(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
#ifdef __AVX512BW__
  return Bytes(_mm512_shuffle_epi8(_mm512_packs_epi16(__m512i(even), __m512i(odd)),
                                   _mm512_maskz_broadcast_i32x4(0xffff, turns)));
#else
  return Bytes(_mm256_shuffle_epi8(_mm256_packs_epi16(__m256i(even), __m256i(odd)),
                                   _mm256_broadcastsi128_si256(turns)));
#endif
#else
  const auto byte = [](Vec<std::int16_t> value) {
    return bit_cast<Vec<std::uint16_t>>(
        clamp(value, splat(std::int16_t{-128}), splat(std::int16_t{127})));
  };
  return bit_cast<Bytes>((byte(even) & std::uint16_t{255}) | byte(odd) << 8);
#endif
}

RESTOREX_INLINE int count_negative(Vec<std::int16_t> a, Vec<std::int16_t> b) {
#if defined(RESTOREX_X86_INTRINSICS) && defined(__AVX512BW__)
  return count_bits(byte_bits(_mm512_packs_epi16(__m512i(a), __m512i(b))));
#elif defined(RESTOREX_X86_INTRINSICS) && defined(__AVX2__)
  return count_bits(byte_bits(_mm256_packs_epi16(__m256i(a), __m256i(b))));
#else
  return count_bits(word_bits(a < std::int16_t{0}) << lanes<std::int16_t> |
                    word_bits(b < std::int16_t{0}));
#endif
}

template <class Mask>
RESTOREX_INLINE bool any(Mask mask) {
  return byte_bits(mask) != 0;
}

// Calls visit(x) for runs of `run` elements that cover [0, width). The last run overlaps the one
// before it; only a width below `run` is overshot.
template <class Visit>
RESTOREX_INLINE void for_each_run(Index width, Index run, Visit&& visit) {
  const Index last = max<Index>(0, width - run);
  for (Index x = 0; x < width; x += run) visit(min(x, last));
}

// The same for single vectors, all but the first and the last of which are aligned in `row`.
template <class T, class Visit>
RESTOREX_INLINE void for_each_aligned_run(const T* row, Index width, Visit&& visit) {
  const Index last = max<Index>(0, width - lanes<T>);
  const auto past =
      static_cast<Index>(reinterpret_cast<std::uintptr_t>(row) % vector_bytes / sizeof(T));
  for (Index x = width > 4 * lanes<T> ? -past : 0; x < width; x += lanes<T>)
    visit(clamp<Index>(x, 0, last));
}

}  // namespace restorex::detail::RESTOREX_ISA

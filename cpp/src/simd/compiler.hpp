// What the compiler offers for vector code.
#pragma once

#if (defined(__GNUC__) || defined(__clang__)) && !defined(RESTOREX_PORTABLE_VECTORS)
#define RESTOREX_VECTOR_EXTENSIONS 1
#define RESTOREX_INLINE inline __attribute__((always_inline))
#define RESTOREX_NOINLINE __attribute__((noinline))
#define RESTOREX_RARELY(condition) __builtin_expect(condition, 0)
#define RESTOREX_PREFETCH(address) __builtin_prefetch(address)
#if defined(__SSE2__)
#define RESTOREX_X86_INTRINSICS 1
#endif
#else
#define RESTOREX_VECTOR_EXTENSIONS 0
#define RESTOREX_INLINE inline
#define RESTOREX_NOINLINE
#define RESTOREX_RARELY(condition) (condition)
#define RESTOREX_PREFETCH(address) static_cast<void>(address)
#endif

// Whether this file's instruction set compares vectors of 64-bit integers. SSE2 does not.
#if defined(__SSE2__) && !defined(__SSE4_2__)
#define RESTOREX_COMPARES_64_BITS 0
#else
#define RESTOREX_COMPARES_64_BITS 1
#endif

#if RESTOREX_VECTOR_EXTENSIONS
// A short loop that is unrolled first would not be vectorised.
#define RESTOREX_NO_UNROLL _Pragma("GCC unroll 1")
#define RESTOREX_UNROLL_8 _Pragma("GCC unroll 8")
#else
#define RESTOREX_NO_UNROLL
#define RESTOREX_UNROLL_8
#endif

// Promises that the next loop's iterations are independent.
#if defined(__clang__)
#define RESTOREX_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define RESTOREX_INDEPENDENT _Pragma("GCC ivdep")
#else
#define RESTOREX_INDEPENDENT __pragma(loop(ivdep))
#endif

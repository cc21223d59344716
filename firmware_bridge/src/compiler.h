/* What differs between compilers. */
#ifndef ABR_COMPILER_H
#define ABR_COMPILER_H

#include <stddef.h>

/* Clang leaves __GNUC__ undefined when it stands in for MSVC. */
#if defined(__GNUC__) || defined(__clang__)
#define ABR_GNU_C
#endif

#ifdef ABR_GNU_C
#define ABR_TARGET(features) __attribute__((target(features)))
#define ABR_NOINLINE __attribute__((noinline))
#else
#define ABR_TARGET(features)
#define ABR_NOINLINE
#endif

/* Not forced in a debug build, where it would only make the stack deeper. */
#if defined(ABR_GNU_C) && defined(__OPTIMIZE__)
#define ABR_INLINE static inline __attribute__((always_inline, unused))
#elif defined(ABR_GNU_C)
#define ABR_INLINE static inline __attribute__((unused))
#elif defined(_MSC_VER)
#define ABR_INLINE static __forceinline
#else
#define ABR_INLINE static inline
#endif

/* GCC needs a count: 20 is the most sums that a tile has. */
#if defined(__clang__)
#define ABR_UNROLL _Pragma("clang loop unroll(full)")
#elif defined(__GNUC__)
#define ABR_UNROLL _Pragma("GCC unroll 20")
#else
#define ABR_UNROLL
#endif

/* For a long loop with a tiny body. Clang does this by itself. */
#if defined(__GNUC__) && !defined(__clang__)
#define ABR_UNROLL_BY_FOUR _Pragma("GCC unroll 4")
#else
#define ABR_UNROLL_BY_FOUR
#endif

/* Not UINT8_MAX: a freestanding Clang 14 makes that unsigned, and so less than any negative value.
 */
enum { ABR_BYTE_MAX = 255 };

/* Under these names a short copy stays one instruction with -fno-builtin or -ffreestanding, and
 * needs no header from a C library. */
#ifdef ABR_GNU_C
#define abr_memcpy __builtin_memcpy
#define abr_memset __builtin_memset
#else
#include <string.h>
#define abr_memcpy memcpy
#define abr_memset memset
#endif

#endif

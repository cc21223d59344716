/* Which instruction sets this build has kernels for. ABR_PORTABLE_ONLY leaves out all of them. */
#ifndef ABR_TARGETS_H
#define ABR_TARGETS_H

#include "../compiler.h"

/* MinGW's GCC can spill vectors to a misaligned stack (GCC bug 54412). The CMake build passes
 * -Wa,-muse-unaligned-vector-move and says so with ABR_UNALIGNED_VECTOR_MOVES. */
#if defined(__MINGW64__) && !defined(__clang__) && !defined(ABR_UNALIGNED_VECTOR_MOVES)
#define ABR_UNSAFE_VECTOR_SPILLS
#endif

/* There an ARM kernel can go beyond the build's flags, and be chosen at run time. */
#if defined(__linux__) && defined(__GNUC__) && __GNUC__ >= 9 && defined(__ARM_ARCH)
#define ABR_GCC_ON_LINUX
#endif

#if defined(ABR_PORTABLE_ONLY) || defined(ABR_UNSAFE_VECTOR_SPILLS)
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define ABR_HAS_X86
#elif defined(__ARM_NEON) || (defined(ABR_GCC_ON_LINUX) && __ARM_ARCH == 7 && defined(__ARM_FP))
#define ABR_HAS_NEON
#if defined(__aarch64__) && (defined(__ARM_FEATURE_DOTPROD) || defined(ABR_GCC_ON_LINUX))
#define ABR_HAS_NEON_DOT
#endif
#elif defined(__ARM_FEATURE_SIMD32) && (defined(__clang__) || (defined(__GNUC__) && __GNUC__ >= 10))
#define ABR_HAS_ARM_DSP
#ifdef __ARM_FEATURE_MVE
#define ABR_HAS_HELIUM
#endif
#endif

/* Whether plain C is best written for a compiler to turn into vectors. */
#if defined(__SSE2__) || defined(_M_X64) || defined(__ARM_NEON) || defined(_M_ARM64)
#define ABR_HAS_VECTORS
#endif

#endif

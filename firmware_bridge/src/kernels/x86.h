/* The x86 intrinsics, whatever the build's flags. */
#ifndef ABR_X86_H
#define ABR_X86_H

#include <immintrin.h>

/* Standing in for MSVC, Clang's immintrin.h leaves out what the flags do not name. Each of these
 * needs those before it. */
#if defined(__clang__) && defined(_MSC_VER)
// clang-format off
#include <smmintrin.h>
#include <avxintrin.h>
#include <avx2intrin.h>
#include <avx512fintrin.h>
#include <avx512vlintrin.h>
#include <avx512bwintrin.h>
#include <avx512vlbwintrin.h>
#include <avx512vnniintrin.h>
// clang-format on
#endif

#endif

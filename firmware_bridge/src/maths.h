/* Float arithmetic that gives the same bits on every CPU: no fused multiply-add, no libm.
 * Every source file includes this first, so that the pragmas cover all of it. */
#ifndef ABR_MATHS_H
#define ABR_MATHS_H

#include "compiler.h"

#include <float.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || defined(_M_FP_FAST) ||                                               \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "abr-edge needs IEEE arithmetic: build it without -ffast-math or /fp:fast"
#endif
#if defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD == 1 || FLT_EVAL_METHOD == 2)
#error "abr-edge needs floats evaluated as floats: on 32-bit x86 use -msse2 -mfpmath=sse"
#endif

#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#elif defined(__GNUC__) && defined(__ARM_FEATURE_MVE)
/* For Helium, binutils 2.40 cannot assemble a conditional conversion, such as vcvtne. */
#pragma GCC optimize("fp-contract=off", "no-if-conversion2")
#elif defined(__GNUC__) && !defined(__STRICT_ANSI__)
/* GCC ignores the standard pragma, and fuses in its gnu dialects only. */
#pragma GCC optimize("fp-contract=off")
#endif

#define ABR_PI 3.14159265f
#define ABR_TWO_PI 6.28318531f
#define ABR_LN_2 0.693147181f
#define ABR_LOG2_E 1.44269504f

/* The bits of an IEEE 754 float. */
enum { ABR_MANTISSA_BITS = 23, ABR_EXPONENT_BIAS = 127 };
#define ABR_MANTISSA_MASK 0x007FFFFFu
#define ABR_BITS_OF_ONE 0x3F800000u
#define ABR_BITS_OF_NAN 0x7FC00000u

ABR_INLINE int32_t abr_min(int32_t a, int32_t b) { return a < b ? a : b; }
ABR_INLINE int32_t abr_max(int32_t a, int32_t b) { return a > b ? a : b; }
ABR_INLINE int32_t abr_clamp(int32_t x, int32_t low, int32_t high) {
    return abr_min(abr_max(x, low), high);
}

ABR_INLINE uint32_t abr_min_count(uint32_t a, uint32_t b) { return a < b ? a : b; }
ABR_INLINE uint32_t abr_max_count(uint32_t a, uint32_t b) { return a > b ? a : b; }

ABR_INLINE float abr_minf(float a, float b) { return a < b ? a : b; }
ABR_INLINE float abr_maxf(float a, float b) { return a > b ? a : b; }

/* False for NaN. */
ABR_INLINE int abr_within(float x, float low, float high) { return (x >= low) & (x <= high); }

ABR_INLINE float abr_from_bits(uint32_t bits) {
    float x;
    abr_memcpy(&x, &bits, sizeof x);
    return x;
}

ABR_INLINE uint32_t abr_to_bits(float x) {
    uint32_t bits;
    abr_memcpy(&bits, &x, sizeof bits);
    return bits;
}

/* These order as the magnitudes do, with NaN last. Integers are cheaper to compare. */
ABR_INLINE int32_t abr_magnitude_bits(float x) { return (int32_t)(abr_to_bits(x) & INT32_MAX); }

ABR_INLINE float abr_absf(float x) {
#ifdef ABR_GNU_C
    return __builtin_fabsf(x);
#else
    return abr_from_bits((uint32_t)abr_magnitude_bits(x));
#endif
}

static inline float abr_nan(void) { return abr_from_bits(ABR_BITS_OF_NAN); }

/* To the nearest integer, ties to even, for |x| < 2^22: the sum has no fraction bits left. */
ABR_INLINE int32_t abr_round(float x) {
    const int32_t large = 3 << (ABR_MANTISSA_BITS - 1); /* 1.5 * 2^23 */
    return (int32_t)(x + (float)large) - large;
}

ABR_INLINE int32_t abr_floor(float x) {
    const int32_t whole = (int32_t)x;
    return whole - ((float)whole > x);
}

ABR_INLINE int32_t abr_ceil(float x) { return -abr_floor(-x); }

/* Newton's method from a guess that halves the exponent. */
static inline float abr_sqrt(float x) {
    const int newton_steps = 3;
    if (x < FLT_MIN) return 0.0f;
    float root = abr_from_bits((abr_to_bits(x) >> 1) + (ABR_BITS_OF_ONE >> 1));
    for (int step = 0; step < newton_steps; step++) root = 0.5f * (root + x / root);
    return root;
}

/* e^x for x <= 0, to five digits: a power of two times a Taylor series in the remainder. */
static inline float abr_exp(float x) {
    const float lowest_x = -60.0f; /* the result stays a normal float */
    x = abr_maxf(x, lowest_x);
    const int32_t twos = abr_round(x * ABR_LOG2_E);
    const float rest = x - (float)twos * ABR_LN_2;
    /* The coefficients are 1 / n!, from n = 5 down. */
    float series = 0.0416666667f + rest * 0.00833333333f;
    series = 0.166666667f + rest * series;
    series = 0.5f + rest * series;
    series = 1.0f + rest * series;
    series = 1.0f + rest * series;
    return series * abr_from_bits((uint32_t)(twos + ABR_EXPONENT_BIAS) << ABR_MANTISSA_BITS);
}

/* ln x for a normal x > 0, to four digits: the exponent, and a series in the mantissa. */
static inline float abr_log(float x) {
    const uint32_t bits = abr_to_bits(x);
    const float mantissa = abr_from_bits((bits & ABR_MANTISSA_MASK) | ABR_BITS_OF_ONE);
    const float ratio = (mantissa - 1.0f) / (mantissa + 1.0f);
    const float square = ratio * ratio;
    /* 2 atanh(ratio): the coefficients are 1, 1/3, 1/5 and 1/7. */
    const float series =
        2.0f * ratio * (1.0f + square * (0.333333333f + square * (0.2f + square * 0.142857143f)));
    const int32_t twos = (int32_t)(bits >> ABR_MANTISSA_BITS) - ABR_EXPONENT_BIAS;
    return (float)twos * ABR_LN_2 + series;
}

/* The chance that a standard normal variable exceeds z (Borjesson and Sundberg 1979; to 0.3%). */
static inline float abr_normal_tail(float z) {
    const float peak_density = 0.398942280f; /* 1 / sqrt(2 pi) */
    /* The constants of their fit. The two shares add up to 1. */
    const float linear_share = 0.661f, root_share = 0.339f, root_offset = 5.51f;
    const float density = peak_density * abr_exp(-0.5f * z * z);
    const float tail =
        density / (linear_share * abr_absf(z) + root_share * abr_sqrt(z * z + root_offset));
    return z >= 0.0f ? tail : 1.0f - tail;
}

static inline float abr_sigmoid(float logit) {
    const float odds = abr_exp(-abr_absf(logit));
    return (logit >= 0.0f ? 1.0f : odds) / (1.0f + odds);
}

#endif

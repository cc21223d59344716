/* Float arithmetic that gives the same bits on every CPU: no fused multiply-add, no libm.
 * Every source file includes this first, so that the pragmas cover all of it. */
#ifndef ABR_MATHS_H
#define ABR_MATHS_H

#include <float.h>
#include <stdint.h>
#include <string.h>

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
#elif defined(__GNUC__) && !defined(__STRICT_ANSI__)
/* GCC ignores the standard pragma, and fuses in its gnu dialects only. */
#pragma GCC optimize("fp-contract=off")
#endif

static inline int32_t abr_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t abr_max(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t abr_clamp(int32_t x, int32_t low, int32_t high) {
    return abr_min(abr_max(x, low), high);
}

static inline float abr_minf(float a, float b) { return a < b ? a : b; }
static inline float abr_maxf(float a, float b) { return a > b ? a : b; }
static inline float abr_absf(float x) { return abr_maxf(x, -x); }

/* False for NaN. */
static inline int abr_within(float x, float low, float high) { return (x >= low) & (x <= high); }

static inline float abr_from_bits(uint32_t bits) {
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static inline float abr_nan(void) { return abr_from_bits(0x7FC00000u); }

/* To the nearest integer, ties to even, for |x| < 2^22: the sum has no fraction bits left. */
static inline int32_t abr_round(float x) { return (int32_t)(x + 12582912.0f) - 12582912; }

static inline int32_t abr_floor(float x) {
    const int32_t whole = (int32_t)x;
    return whole - ((float)whole > x);
}

static inline int32_t abr_ceil(float x) { return -abr_floor(-x); }

/* Newton's method from a guess that halves the exponent. */
static inline float abr_sqrt(float x) {
    uint32_t bits;
    if (x < FLT_MIN) return 0.0f;
    memcpy(&bits, &x, sizeof bits);
    float root = abr_from_bits((bits >> 1) + 0x1FC00000u);
    for (int step = 0; step < 3; step++) root = 0.5f * (root + x / root);
    return root;
}

/* e^x for x <= 0, to five digits: a power of two times a Taylor series in the remainder. */
static inline float abr_exp(float x) {
    x = abr_maxf(x, -60.0f);
    const int32_t twos = abr_round(x * 1.44269504f);
    const float r = x - (float)twos * 0.693147181f;
    const float series =
        1.0f +
        r * (1.0f + r * (0.5f + r * (0.166666667f + r * (0.0416666667f + r * 0.00833333333f))));
    return series * abr_from_bits((uint32_t)(twos + 127) << 23);
}

/* ln x for a normal x > 0, to four digits: the exponent, and a series in the mantissa. */
static inline float abr_log(float x) {
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    const float mantissa = abr_from_bits((bits & 0x007FFFFFu) | 0x3F800000u);
    const float r = (mantissa - 1.0f) / (mantissa + 1.0f), r2 = r * r;
    const float series = 2.0f * r * (1.0f + r2 * (0.333333333f + r2 * (0.2f + r2 * 0.142857143f)));
    return (float)((int32_t)(bits >> 23) - 127) * 0.693147181f + series;
}

/* The chance that a standard normal variable exceeds z (Borjesson and Sundberg 1979; to 0.3%). */
static inline float abr_normal_tail(float z) {
    const float density = 0.398942280f * abr_exp(-0.5f * z * z);
    const float tail = density / (0.661f * abr_absf(z) + 0.339f * abr_sqrt(z * z + 5.51f));
    return z >= 0.0f ? tail : 1.0f - tail;
}

static inline float abr_sigmoid(float logit) {
    const float odds = abr_exp(-abr_absf(logit));
    return (logit >= 0.0f ? 1.0f : odds) / (1.0f + odds);
}

#endif

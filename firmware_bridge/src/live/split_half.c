#include "../maths.h"

#include "split_half.h"

/* A hash that stands in for random numbers, so that a run can be repeated. */
#define SCRAMBLE_MULTIPLIER 0x9E3779B1u /* a prime near 2^32 over the golden ratio */
enum { SCRAMBLE_ROUNDS = 3, SCRAMBLE_SHIFT = 15, SCRAMBLE_DROPPED_BITS = 16 };

static uint32_t scrambled(uint32_t bits) {
    for (int round = 0; round < SCRAMBLE_ROUNDS; round++) {
        bits = (bits ^ bits >> SCRAMBLE_SHIFT) * SCRAMBLE_MULTIPLIER + 1u;
    }
    return bits >> SCRAMBLE_DROPPED_BITS;
}

/* Each pair of windows is dealt at random, one to each half, so that the halves stay equal. */
void abr_split_half_add(float *halves, const float *window, uint32_t length, float weight,
                        uint32_t index) {
    for (uint32_t split = 0; split < ABR_SPLITS; split++) {
        const uint32_t first_half = 2 * split;
        const uint32_t side = (scrambled(index / 2) >> split ^ index) & 1u;
        float *half = halves + (first_half + side) * length;
        for (uint32_t i = 0; i < length; i++) half[i] += weight * window[i];
    }
}

static float lagged_product(const float *a, const float *b, int32_t length, int32_t lag) {
    float sum = 0.0f;
    for (int32_t i = abr_max(0, -lag); i < abr_min(length, length - lag); i++)
        sum += a[i] * b[i + lag];
    return sum;
}

static int match(const float *a, const float *b, int32_t length, int32_t max_lag) {
    float best = 0.0f;
    for (int32_t lag = -max_lag; lag <= max_lag; lag++) {
        best = abr_maxf(best, lagged_product(a, b, length, lag));
    }
    for (int32_t lag = max_lag + 1; lag < length; lag++) {
        if (lagged_product(a, b, length, lag) >= best) return 0;
        if (lagged_product(a, b, length, -lag) >= best) return 0;
    }
    return best > 0.0f;
}

int abr_split_halves_match(const float *halves, uint32_t length, int32_t max_lag) {
    for (uint32_t split = 0; split < ABR_SPLITS; split++, halves += 2 * length) {
        if (!match(halves, halves + length, (int32_t)length, max_lag)) return 0;
    }
    return 1;
}

#include "../maths.h"

#include "split_half.h"

static uint32_t scrambled(uint32_t x) {
    for (int round = 0; round < 3; round++) x = (x ^ x >> 15) * 0x9E3779B1u + 1u;
    return x >> 16;
}

/* Each pair of windows is dealt at random, one to each half, so that the halves stay equal. */
void abr_split_half_add(float *halves, const float *window, uint32_t length, float weight,
                        uint32_t index) {
    for (uint32_t split = 0; split < ABR_SPLITS; split++) {
        float *half =
            halves + (2 * split + ((scrambled(index / 2) >> split ^ index) & 1u)) * length;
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

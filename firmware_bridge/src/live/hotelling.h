/* Hotelling's T-squared test of whether the mean of some time bins is zero. */
#ifndef ABR_HOTELLING_H
#define ABR_HOTELLING_H

#include <stdint.h>

enum { ABR_BINS = 18, ABR_BIN_PAIRS = ABR_BINS * (ABR_BINS + 1) / 2 };

typedef struct abr_hotelling {
    float sums[ABR_BINS];
    float products[ABR_BIN_PAIRS]; /* the lower triangle, row by row */
} abr_hotelling;

enum { ABR_WINDOWS_PER_BIN = 2 }; /* with fewer, the test has little power */

/* How many bins so many windows can test: an even number, up to ABR_BINS. */
static inline uint32_t abr_hotelling_bins(uint32_t window_count) {
    const uint32_t bin_count = window_count / (2 * ABR_WINDOWS_PER_BIN) * 2;
    return bin_count < 2 ? 2 : bin_count < ABR_BINS ? bin_count : ABR_BINS;
}

/* `window` has ABR_BINS samples or more. */
void abr_hotelling_add(abr_hotelling *test, uint32_t bin_count, const float *window,
                       uint32_t length, float weight);

/* After `count` windows. */
float abr_hotelling_p_value(const abr_hotelling *test, uint32_t bin_count, uint32_t count);

#endif

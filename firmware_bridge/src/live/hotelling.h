/* Hotelling's T-squared test of whether the mean of some time bins is zero. */
#ifndef ABR_HOTELLING_H
#define ABR_HOTELLING_H

#include <stdint.h>

enum { ABR_BINS = 18, ABR_BIN_PAIRS = ABR_BINS * (ABR_BINS + 1) / 2 };

typedef struct abr_hotelling {
    float sums[ABR_BINS];
    float products[ABR_BIN_PAIRS]; /* the lower triangle, row by row */
} abr_hotelling;

/* `window` has ABR_BINS samples or more. */
void abr_hotelling_add(abr_hotelling *test, const float *window, uint32_t length, float weight);

/* After `count` windows, more than ABR_BINS. */
float abr_hotelling_p_value(const abr_hotelling *test, uint32_t count);

#endif

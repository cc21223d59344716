/* With sums s and products P that are not centred, s' P^-1 s / n is a monotonic function of
 * T-squared, and follows Beta(bins / 2, (n - bins) / 2). A weight does not depend on the sign of
 * its window, so under no response the weighted windows still have a mean of zero. */
#include "../maths.h"

#include "hotelling.h"

#define RIDGE 1e-4f /* of the mean variance: keeps P invertible, and errs towards no response */
#define MAX_STATISTIC 120.0f /* beyond any doubt; more could overflow the series below */

void abr_hotelling_add(abr_hotelling *test, uint32_t bin_count, const float *window,
                       uint32_t length, float weight) {
    float bins[ABR_BINS];
    float *product = test->products;
    for (uint32_t bin = 0, i = 0; bin < bin_count; bin++) {
        float sum = 0.0f;
        for (const uint32_t end = (bin + 1) * length / bin_count; i < end; i++) sum += window[i];
        bins[bin] = weight * sum;
        test->sums[bin] += bins[bin];
        for (uint32_t other = 0; other <= bin; other++) *product++ += bins[bin] * bins[other];
    }
}

static float less_products(float value, const float *a, const float *b, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) value -= a[i] * b[i];
    return value;
}

/* Where a bin's product with itself lies in the lower triangle. */
static inline uint32_t diagonal_index(uint32_t bin) { return bin * (bin + 3) / 2; }

/* s' P^-1 s, by Cholesky's factors. */
static float statistic(const abr_hotelling *test, uint32_t bin_count) {
    float factor[ABR_BIN_PAIRS], whitened[ABR_BINS];
    float trace = 0.0f, total = 0.0f;
    for (uint32_t i = 0; i < bin_count; i++) trace += test->products[diagonal_index(i)];
    /* Row n of a triangle has n + 1 values. */
    for (uint32_t bin = 0, start = 0; bin < bin_count; bin++, start += bin) {
        float *row = factor + start;
        const float *earlier = factor;
        for (uint32_t other = 0; other < bin; other++, earlier += other) {
            row[other] =
                less_products(test->products[start + other], row, earlier, other) / earlier[other];
        }
        const float variance = test->products[start + bin] + RIDGE * trace / (float)bin_count;
        row[bin] = abr_sqrt(less_products(variance, row, row, bin));
        if (row[bin] == 0.0f) return 0.0f;
        whitened[bin] = less_products(test->sums[bin], row, whitened, bin) / row[bin];
        total += whitened[bin] * whitened[bin];
    }
    return total;
}

static float raised(float base, uint32_t exponent) {
    float result = 1.0f;
    for (; exponent; exponent >>= 1, base *= base) {
        if (exponent & 1u) result *= base;
    }
    return result;
}

/* The number of bins is even, so the beta distribution's tail is a finite series. A window's mean
 * is 0, which leaves one bin fewer free; counting it errs towards no response. */
float abr_hotelling_p_value(const abr_hotelling *test, uint32_t bin_count, uint32_t count) {
    if (count <= bin_count) return 1.0f;
    const float share =
        abr_minf(abr_minf(statistic(test, bin_count), MAX_STATISTIC) / (float)count, 1.0f);
    const float half_freedom = 0.5f * (float)(count - bin_count);
    float term = 1.0f, series = 1.0f;
    for (uint32_t j = 1; j < bin_count / 2; j++) {
        term *= share * (half_freedom + (float)(j - 1)) / (float)j;
        series += term;
    }
    return abr_minf(series * raised(abr_sqrt(1.0f - share), count - bin_count), 1.0f);
}

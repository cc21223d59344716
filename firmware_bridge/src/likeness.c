#include "maths.h"

#include "likeness.h"

int32_t abr_dot(const int8_t *a, const int8_t *b, int32_t count) {
    int32_t sum = 0;
    for (int32_t i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static float normalised(int32_t product, int32_t energy_a, int32_t energy_b) {
    if (energy_a <= 0 || energy_b <= 0) return 0.0f;
    return (float)product / abr_sqrt((float)energy_a * (float)energy_b);
}

/* The product of two shapes' slopes is a second difference of their products over delay. */
abr_likeness abr_compare(const abr_settings *settings, const abr_trace *trace,
                         const abr_trace *louder) {
    const int8_t *a = abr_trace_shape(settings, trace), *b = abr_trace_shape(settings, louder);
    const int32_t length = (int32_t)settings->length;
    int32_t products[ABR_MAX_DELAY + 3]; /* from a delay of -1 */
    products[0] = abr_dot(a, b + 1, length - 1);
    for (int32_t delay = 0; delay <= ABR_MAX_DELAY + 1; delay++) {
        products[delay + 1] = abr_dot(a + delay, b, length - delay);
    }
    int32_t best = INT32_MIN, best_slopes = INT32_MIN;
    for (const int32_t *at = products + 1; at <= products + 1 + ABR_MAX_DELAY; at++) {
        best = abr_max(best, *at);
        best_slopes = abr_max(best_slopes, 2 * at[0] - at[-1] - at[1]);
    }
    const int32_t energy_a = abr_dot(a, a, length), energy_b = abr_dot(b, b, length);
    return (abr_likeness){normalised(products[1], energy_a, energy_b),
                          normalised(best, energy_a, energy_b),
                          normalised(best_slopes, 2 * (energy_a - abr_dot(a, a + 1, length - 1)),
                                     2 * (energy_b - abr_dot(b, b + 1, length - 1)))};
}

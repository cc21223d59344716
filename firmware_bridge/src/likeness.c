#include "maths.h"

#include "kernels/elementwise.h"
#include "likeness.h"

/* Products are kept for the delays from -1 to ABR_MAX_DELAY + 1. NO_DELAY is the index of 0. */
enum { NO_DELAY = 1, DELAY_COUNT = ABR_MAX_DELAY + 3 };

static float normalised(int32_t product, int32_t energy_a, int32_t energy_b) {
    if (energy_a <= 0 || energy_b <= 0) return 0.0f;
    return (float)product / abr_sqrt((float)energy_a * (float)energy_b);
}

/* The product of two shapes' slopes is a second difference of their products over delay. */
abr_likeness abr_compare(const abr_settings *settings, const abr_trace *trace,
                         const abr_trace *louder) {
    const int8_t *own = abr_trace_shape(settings, trace);
    const int8_t *other = abr_trace_shape(settings, louder);
    const int32_t length = (int32_t)settings->length;
    int32_t products[DELAY_COUNT];
    products[NO_DELAY - 1] = abr_dot(own, other + 1, length - 1);
    for (int32_t delay = 0; delay <= ABR_MAX_DELAY + 1; delay++) {
        products[NO_DELAY + delay] = abr_dot(own + delay, other, length - delay);
    }
    int32_t best = INT32_MIN, best_slopes = INT32_MIN;
    for (const int32_t *at = products + NO_DELAY; at <= products + NO_DELAY + ABR_MAX_DELAY; at++) {
        best = abr_max(best, *at);
        best_slopes = abr_max(best_slopes, 2 * at[0] - at[-1] - at[1]);
    }
    const int32_t own_energy = abr_dot(own, own, length);
    const int32_t other_energy = abr_dot(other, other, length);
    return (abr_likeness){
        .unshifted = normalised(products[NO_DELAY], own_energy, other_energy),
        .shifted = normalised(best, own_energy, other_energy),
        .slopes = normalised(best_slopes, 2 * (own_energy - abr_dot(own, own + 1, length - 1)),
                             2 * (other_energy - abr_dot(other, other + 1, length - 1)))};
}

#include "../maths.h"

#include "band_pass.h"

#define TWO_PASS_CORNER 0.643594f /* sqrt(sqrt(2) - 1): where each pass loses 1.5 dB */
#define HIGHEST_CORNER 0.45f      /* of the sample rate */
#define DEEPEST_DENOMINATOR 13.0f /* of the continued fraction: 1, 3, 5 and so on */

/* tan(pi * share), by Lambert's continued fraction. */
static float warped(float share) {
    const float angle = ABR_PI * share;
    float tail = DEEPEST_DENOMINATOR;
    for (float odd = DEEPEST_DENOMINATOR - 2.0f; odd > 0.0f; odd -= 2.0f) {
        tail = odd - angle * angle / tail;
    }
    return angle / tail;
}

abr_band_pass abr_band_pass_design(float high_pass_hz, float low_pass_hz, float sample_rate_hz) {
    const float low_share = low_pass_hz / sample_rate_hz;
    const float high = warped(high_pass_hz / sample_rate_hz) * TWO_PASS_CORNER;
    const float low = warped(abr_minf(low_share, HIGHEST_CORNER)) / TWO_PASS_CORNER;
    const int has_low_pass = low_share > 0.0f && low_share < HIGHEST_CORNER;
    return (abr_band_pass){.high_gain = high / (1.0f + high),
                           .low_gain = has_low_pass ? low / (1.0f + low) : 1.0f};
}

/* A trapezoidal one-pole low-pass, which stays exact in single precision at any corner. */
static inline float smooth(float *state, float gain, float input) {
    const float change = (input - *state) * gain;
    const float output = change + *state;
    *state = output + change;
    return output;
}

/* Gives the mean of its output. */
static float one_way(abr_band_pass filter, const float *from, float *to, int32_t step,
                     uint32_t count, float mean) {
    float slow = mean, fast = *from - mean, sum = 0.0f;
    for (int32_t i = 0, end = step * (int32_t)count; i != end; i += step) {
        const float high = from[i] - smooth(&slow, filter.high_gain, from[i]);
        to[i] = smooth(&fast, filter.low_gain, high);
        sum += to[i];
    }
    return sum / (float)count;
}

float abr_band_pass_run(abr_band_pass filter, const float *from, float *to, uint32_t count) {
    float sum = 0.0f, energy = 0.0f;
    for (uint32_t i = 0; i < count; i++) sum += from[i];
    float mean = one_way(filter, from, to, 1, count, sum / (float)count);
    mean = one_way(filter, to + count - 1, to + count - 1, -1, count, mean);
    for (uint32_t i = 0; i < count; i++) {
        to[i] -= mean;
        energy += to[i] * to[i];
    }
    return energy / (float)count;
}

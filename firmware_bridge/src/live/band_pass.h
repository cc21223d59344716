/* A band-pass of 12 dB an octave that delays nothing: one pole each way, forwards and backwards. */
#ifndef ABR_BAND_PASS_H
#define ABR_BAND_PASS_H

#include <stdint.h>

typedef struct abr_band_pass {
    float high_gain, low_gain;
} abr_band_pass;

/* Each corner is 3 dB down. One of 0 Hz, or a low-pass near half the rate, is left out. */
abr_band_pass abr_band_pass_design(float high_pass_hz, float low_pass_hz, float sample_rate_hz);

/* Also takes off the mean, before and after. `from` may be `to`. Gives the result's variance. */
float abr_band_pass_run(abr_band_pass filter, const float *from, float *to, uint32_t count);

#endif

/* What a waveform holds outside the model's window: noise, unless time zero is wrong. */
#ifndef ABR_MARGINS_H
#define ABR_MARGINS_H

#include "resample.h"

/* RMS in the waveform's unit, and in about the band of a shape; 0 where too little was recorded. */
typedef struct abr_margins {
    float before;   /* the stimulus */
    float baseline; /* the last 2 ms before it: few samples, and perhaps an artefact */
    float after;    /* the window */
} abr_margins;

/* For a checked waveform. `work` has room for the model's length. */
abr_margins abr_measure_margins(const abr_settings *settings, const abr_waveform *waveform,
                                float *work);

/* Those of the weighted mean of two waveforms, if their margins hold noise. */
abr_margins abr_margins_averaged(abr_margins a, float share_a, abr_margins b, float share_b);

/* Of n values. In the moment, value i has the weight 2i - n + 1. */
typedef struct abr_line_sums {
    float values, moment, squares;
} abr_line_sums;

/* Of three values or more, about their least-squares line. */
float abr_variance_about_line(abr_line_sums sums, int32_t count);

#endif

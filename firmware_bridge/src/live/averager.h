/* An averager's state: this header, then arrays of floats. It holds no pointer.
 * An epoch is what gets averaged: a row, or with alternating polarity the mean of a pair. */
#ifndef ABR_AVERAGER_H
#define ABR_AVERAGER_H

#include "../model.h"
#include "../resample.h"
#include "band_pass.h"
#include "hotelling.h"
#include "split_half.h"

/* Epochs go to the two replicates in turn. */
enum { ABR_REPLICATE_A, ABR_REPLICATE_B, ABR_REPLICATES };

struct abr_averager {
    uint32_t magic;
    abr_protocol protocol;
    abr_progress progress; /* its decision and counts; the measures are worked out on request */
    abr_band_pass filter;
    abr_span blank, window;
    uint32_t epochs, next_look, look_count;
    uint32_t waiting, waiting_polarity; /* a row that has no partner yet */
    float usual_power;                  /* of recent epochs */
    /* Sums over the epochs: each replicate's weights, and the rest times the weight squared. */
    float weights[ABR_REPLICATES], square_weights, power, point_power;
    abr_hotelling hotelling;
};

typedef struct abr_arrays {
    float *replicates[ABR_REPLICATES]; /* weighted sums, not filtered */
    float *row, *waiting;
    float *window; /* the part of `row` that is tested, filtered */
    float *halves; /* for Wang's method only */
} abr_arrays;

abr_arrays abr_averager_arrays(abr_averager *averager);
abr_status abr_averager_check(const abr_averager *averager);

static inline uint32_t abr_window_length(const abr_averager *averager) {
    return (uint32_t)(averager->window.end - averager->window.first);
}

static inline uint32_t abr_epoch_sweeps(const abr_protocol *protocol) {
    return protocol->sweeps_per_row << protocol->alternating;
}

static inline uint32_t abr_rejected_sweeps(const abr_progress *progress) {
    uint32_t total = 0;
    for (int reason = 0; reason < ABR_REJECTED_COUNT; reason++) total += progress->rejected[reason];
    return total;
}

/* How many equally weighted epochs would average the noise as well. */
static inline float abr_effective_epochs(const abr_averager *averager) {
    const float weight = averager->weights[ABR_REPLICATE_A] + averager->weights[ABR_REPLICATE_B];
    return weight * weight / averager->square_weights;
}

/* The samples from `from_ms` until `to_ms` that a row has (protocol.c). */
abr_span abr_protocol_span(const abr_protocol *protocol, float from_ms, float to_ms);
abr_status abr_protocol_check(const abr_protocol *protocol);

/* Puts a row into `microvolts` with its mean taken off. Gives an ABR_REJECTED_x (screen.c). */
enum { ABR_ACCEPTED = ABR_REJECTED_COUNT };
uint32_t abr_screen_row(const abr_averager *averager, const void *row, float *microvolts);

/* Before the first epoch, and after each row (stop_rule.c). */
void abr_plan_looks(abr_averager *averager);
void abr_consider_stopping(abr_averager *averager);

#endif

/* An averager's state: this header, then arrays of floats. It holds no pointer.
 * An epoch is what gets averaged: a row, or with alternating polarity the mean of a pair. */
#ifndef ABR_AVERAGER_STATE_H
#define ABR_AVERAGER_STATE_H

#include "../model.h"
#include "../resample.h"
#include "band_pass.h"
#include "hotelling.h"
#include "repeats.h"
#include "split_half.h"

#define ABR_AVERAGER_MAGIC 0x47525641u /* "AVRG" */

/* Epochs go to the two replicates in turn. */
enum { ABR_REPLICATE_A, ABR_REPLICATE_B, ABR_REPLICATES };

/* What becomes of a row. The first are the ABR_REJECTED_x. */
enum {
    ABR_ROW_REPEATED = ABR_REJECTED_COUNT,
    ABR_ROW_QUIET,
    ABR_ROW_INTERRUPTED,
    ABR_ROW_LOST,
    ABR_ROW_ACCEPTED
};

/* Over the epochs: each replicate's weights, and the rest times the weight squared. */
typedef struct abr_totals {
    uint32_t epochs;
    float weights[ABR_REPLICATES], square_weights, power, point_power;
    float usual_power; /* of recent epochs */
    /* How many epochs have been far louder than those before them, and than which power. */
    uint32_t louder_run;
    float power_before_run;
} abr_totals;

struct abr_averager {
    uint32_t magic;
    abr_protocol protocol;
    float level_db, p_value;
    uint32_t decision, doubts;
    uint32_t rejected[ABR_ROW_ACCEPTED]; /* sweeps, by what became of them */
    uint32_t faulty_run;                 /* sweeps that the hardware has spoilt since a good one */
    float recent_variance;               /* of one sweep, in the window, not filtered */
    abr_band_pass filter;
    abr_span blank, window;
    uint16_t looks, look_count;
    uint32_t next_look;
    uint8_t waiting, waiting_polarity; /* a row that has no partner yet */
    uint8_t has_restarted, is_streamed;
    abr_totals totals;
    abr_repeats repeats;
};

typedef struct abr_arrays {
    float *replicates[ABR_REPLICATES]; /* weighted sums, not filtered */
    float *row, *waiting;
    float *window; /* the part of `row` that is tested, filtered */
    /* The method's own sums. They share their place, so only one is there. */
    float *halves;
    abr_hotelling *hotelling;
} abr_arrays;

abr_arrays abr_averager_arrays(abr_averager *averager);
uint32_t abr_averager_bytes(const abr_protocol *protocol, uint32_t window_length);
abr_status abr_averager_check(const abr_averager *averager);

/* Empties the average and the method's sums. */
void abr_averager_clear(abr_averager *averager);

static inline uint32_t abr_window_length(const abr_averager *averager) {
    return (uint32_t)(averager->window.end - averager->window.first);
}

static inline uint32_t abr_epoch_sweeps(const abr_protocol *protocol) {
    return protocol->sweeps_per_row << protocol->alternating;
}

static inline uint32_t abr_last_epoch(const abr_protocol *protocol) {
    return protocol->max_sweeps / abr_epoch_sweeps(protocol);
}

static inline uint32_t abr_bin_count(const abr_protocol *protocol) {
    return abr_hotelling_bins(abr_last_epoch(protocol));
}

static inline uint32_t abr_rejected_sweeps(const abr_averager *averager) {
    uint32_t total = 0;
    for (int reason = 0; reason < ABR_ROW_ACCEPTED; reason++) total += averager->rejected[reason];
    return total;
}

static inline uint32_t abr_averaged_sweeps(const abr_averager *averager) {
    return averager->totals.epochs * abr_epoch_sweeps(&averager->protocol);
}

static inline float abr_total_weight(const abr_averager *averager) {
    return averager->totals.weights[ABR_REPLICATE_A] + averager->totals.weights[ABR_REPLICATE_B];
}

/* How many equally weighted epochs would average the noise as well. */
static inline float abr_effective_epochs(const abr_averager *averager) {
    const float weight = abr_total_weight(averager);
    return weight * weight / averager->totals.square_weights;
}

#endif

#include "../maths.h"

#include "sums.h"

#define BURST_POWER 2.0f   /* times the usual: above this an epoch counts for less */
#define ADAPTATION 0.0625f /* of the usual power, per epoch */
#define LOUDER_POWER 4.0f  /* times the usual: a run of such epochs may be the true input */
enum { FEW_EPOCHS = 32, MIN_LOUDER_RUN = 12 };

/* A few quiet epochs at the start would outweigh all that follow, and may be of an input that was
 * still coming on. They show as such when a far louder input lasts longer than they did. */
static int began_too_quietly(abr_totals *totals, float power) {
    if (!totals->louder_run) totals->power_before_run = totals->usual_power;
    const int is_louder = totals->epochs && power > LOUDER_POWER * totals->power_before_run;
    totals->louder_run = is_louder ? totals->louder_run + 1 : 0;
    const uint32_t before_run = totals->epochs + 1 - totals->louder_run;
    return before_run <= FEW_EPOCHS && totals->louder_run >= MIN_LOUDER_RUN &&
           totals->louder_run >= before_run;
}

/* Inverse-variance weights (Don and Elberling 1994), with two bounds. Ordinary epochs weigh the
 * same, since weighting by a sweep's own power would shrink the response. And none counts as
 * quieter than a subject can be, or a loose electrode would take over the average. */
static float weigh(abr_averager *averager, float power) {
    const abr_protocol *protocol = &averager->protocol;
    abr_totals *totals = &averager->totals;
    const float least = protocol->quiet_uv * protocol->quiet_uv * (float)protocol->min_sweeps /
                        (float)abr_epoch_sweeps(protocol);
    const float usual = abr_maxf(totals->epochs ? totals->usual_power : power, least);
    totals->usual_power = usual + ADAPTATION * (abr_minf(power, BURST_POWER * usual) - usual);
    return least / abr_maxf(power, BURST_POWER * usual);
}

void abr_add_epoch(abr_averager *averager) {
    const abr_arrays arrays = abr_averager_arrays(averager);
    abr_totals *totals = &averager->totals;
    const uint32_t length = abr_window_length(averager);
    const float power = abr_band_pass_run(averager->filter, arrays.row + averager->window.first,
                                          arrays.window, length);
    if (!averager->has_restarted && !averager->looks && began_too_quietly(totals, power)) {
        averager->rejected[ABR_ROW_QUIET] += abr_averaged_sweeps(averager);
        averager->has_restarted = 1;
        abr_averager_clear(averager);
    }
    const uint32_t side = totals->epochs % ABR_REPLICATES;
    const float weight = weigh(averager, power);
    const float point = weight * arrays.window[length / 2];
    float *sums = arrays.replicates[side];
    for (uint32_t i = 0; i < averager->protocol.sample_count; i++)
        sums[i] += weight * arrays.row[i];
    totals->weights[side] += weight;
    totals->square_weights += weight * weight;
    totals->power += weight * weight * power;
    totals->point_power += point * point;
    if (averager->protocol.method == ABR_METHOD_WANG) {
        abr_split_half_add(arrays.halves, arrays.window, length, weight, totals->epochs);
    } else {
        abr_hotelling_add(arrays.hotelling, abr_bin_count(&averager->protocol), arrays.window,
                          length, weight);
    }
    totals->epochs++;
}

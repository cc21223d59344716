/* Takes rows into the weighted sums. */
#include "../maths.h"

#include "averager.h"

#define BURST_POWER 2.0f   /* times the usual: above this an epoch counts for less */
#define ADAPTATION 0.0625f /* of the usual power, per epoch */

/* Inverse-variance weights (Don and Elberling 1994), with two bounds. Ordinary epochs weigh the
 * same, since weighting by a sweep's own power would shrink the response. And none counts as
 * quieter than a subject can be, or a loose electrode would take over the average. */
static float weigh(abr_averager *averager, float power) {
    const abr_protocol *protocol = &averager->protocol;
    const float least = protocol->quiet_uv * protocol->quiet_uv * (float)protocol->min_sweeps /
                        (float)abr_epoch_sweeps(protocol);
    const float usual = abr_maxf(averager->epochs ? averager->usual_power : power, least);
    averager->usual_power = usual + ADAPTATION * (abr_minf(power, BURST_POWER * usual) - usual);
    return least / abr_maxf(power, BURST_POWER * usual);
}

static void add_epoch(abr_averager *averager, const abr_arrays *arrays) {
    const uint32_t length = abr_window_length(averager);
    const uint32_t side = averager->epochs % ABR_REPLICATES;
    const float power = abr_band_pass_run(averager->filter, arrays->row + averager->window.first,
                                          arrays->window, length);
    const float weight = weigh(averager, power);
    const float point = weight * arrays->window[length / 2];
    float *sums = arrays->replicates[side];
    for (uint32_t i = 0; i < averager->protocol.sample_count; i++)
        sums[i] += weight * arrays->row[i];
    averager->weights[side] += weight;
    averager->square_weights += weight * weight;
    averager->power += weight * weight * power;
    averager->point_power += point * point;
    if (averager->protocol.method == ABR_METHOD_WANG) {
        abr_split_half_add(arrays->halves, arrays->window, length, weight, averager->epochs);
    } else {
        abr_hotelling_add(&averager->hotelling, arrays->window, length, weight);
    }
    averager->epochs++;
    averager->progress.sweeps += abr_epoch_sweeps(&averager->protocol);
}

/* Pairing cancels the stimulus artefact and the microphonic exactly, whatever is rejected. */
static void add_to_pair(abr_averager *averager, const abr_arrays *arrays, uint32_t polarity) {
    const uint32_t count = averager->protocol.sample_count;
    if (averager->waiting && polarity != averager->waiting_polarity) {
        for (uint32_t i = 0; i < count; i++)
            arrays->row[i] = 0.5f * (arrays->row[i] + arrays->waiting[i]);
        averager->waiting = 0;
        add_epoch(averager, arrays);
        return;
    }
    if (averager->waiting) {
        averager->progress.rejected[ABR_REJECTED_UNPAIRED] += averager->protocol.sweeps_per_row;
    }
    memcpy(arrays->waiting, arrays->row, count * sizeof(float));
    averager->waiting = 1;
    averager->waiting_polarity = polarity;
}

abr_status abr_averager_add(abr_averager *averager, const void *rows, uint32_t row_count,
                            uint32_t polarity, uint32_t *decision) {
    const abr_status status = rows && decision ? abr_averager_check(averager) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_protocol *protocol = &averager->protocol;
    const uint32_t sample_size = abr_sample_size(protocol->format);
    if (polarity > 1) return ABR_ERROR_ARGUMENT;
    if ((uintptr_t)rows % sample_size) return ABR_ERROR_ALIGNMENT;
    const abr_arrays arrays = abr_averager_arrays(averager);
    for (const uint8_t *row = rows; row_count--; row += protocol->sample_count * sample_size) {
        const uint32_t verdict = abr_screen_row(averager, row, arrays.row);
        if (verdict != ABR_ACCEPTED) {
            averager->progress.rejected[verdict] += protocol->sweeps_per_row;
        } else if (protocol->alternating) {
            add_to_pair(averager, &arrays, polarity);
        } else {
            add_epoch(averager, &arrays);
        }
        abr_consider_stopping(averager);
        polarity ^= 1;
    }
    *decision = averager->progress.decision;
    return ABR_OK;
}

/* What a host shows while it averages: the traces, the noise, Fsp and the correlation. */
#include "../maths.h"

#include "stop_rule.h"

#define MAX_VARIANCE_RATIO 1e6f

/* The filter is linear, so filtering the sum equals summing filtered epochs. Gives the variance. */
static float filtered_mean(abr_averager *averager, uint32_t buffer, abr_span span, float *to) {
    const abr_arrays arrays = abr_averager_arrays(averager);
    const float uses_a = buffer != ABR_BUFFER_B ? 1.0f : 0.0f;
    const float uses_b = buffer != ABR_BUFFER_A ? 1.0f : 0.0f;
    const float weight = abr_maxf(uses_a * averager->totals.weights[ABR_REPLICATE_A] +
                                      uses_b * averager->totals.weights[ABR_REPLICATE_B],
                                  FLT_MIN);
    for (int32_t i = span.first; i < span.end; i++) {
        to[i - span.first] = (uses_a * arrays.replicates[ABR_REPLICATE_A][i] +
                              uses_b * arrays.replicates[ABR_REPLICATE_B][i]) /
                             weight;
    }
    return abr_band_pass_run(averager->filter, to, to, (uint32_t)(span.end - span.first));
}

/* The variance of the weighted mean, from a sum of weighted squares and the mean's own square. */
static float residual(const abr_averager *averager, float squares, float mean_square) {
    const float spread = abr_maxf(squares / averager->totals.square_weights - mean_square, 0.0f);
    return spread / abr_maxf(abr_effective_epochs(averager) - 1.0f, 1.0f);
}

static float bounded_ratio(float signal, float noise) {
    return signal / abr_maxf(abr_maxf(noise, signal / MAX_VARIANCE_RATIO), FLT_MIN);
}

static void measure(abr_averager *averager, abr_progress *progress) {
    const abr_arrays arrays = abr_averager_arrays(averager);
    const uint32_t length = abr_window_length(averager);
    const float signal = filtered_mean(averager, ABR_BUFFER_AVERAGE, averager->window, arrays.row);
    const float point = arrays.row[length / 2];
    const float noise = residual(averager, averager->totals.power, signal);
    progress->noise_uv = abr_sqrt(noise);
    progress->fmp = bounded_ratio(signal, noise);
    progress->fsp =
        bounded_ratio(signal, residual(averager, averager->totals.point_power, point * point));

    const float variance_a = filtered_mean(averager, ABR_BUFFER_A, averager->window, arrays.row);
    const float variance_b = filtered_mean(averager, ABR_BUFFER_B, averager->window, arrays.window);
    float product = 0.0f;
    for (uint32_t i = 0; i < length; i++) product += arrays.row[i] * arrays.window[i];
    const float most = abr_sqrt(variance_a) * abr_sqrt(variance_b) * (float)length;
    progress->correlation = most > 0.0f ? abr_maxf(abr_minf(product / most, 1.0f), -1.0f) : 0.0f;
}

abr_status abr_averager_progress(abr_averager *averager, abr_progress *progress) {
    const abr_status status = progress ? abr_averager_check(averager) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(progress)) return ABR_ERROR_STRUCT_SIZE;
    *progress = (abr_progress){.struct_size = sizeof *progress,
                               .level_db = averager->level_db,
                               .decision = averager->decision,
                               .needs_review = averager->doubts,
                               .sweeps = abr_averaged_sweeps(averager),
                               .looks = averager->looks,
                               .p_value = averager->p_value};
    const uint32_t *rejected = averager->rejected;
    abr_memcpy(progress->rejected, rejected, sizeof progress->rejected);
    progress->rejected[ABR_REJECTED_INVALID] += rejected[ABR_ROW_REPEATED] + rejected[ABR_ROW_LOST];
    progress->rejected[ABR_REJECTED_FLAT] +=
        rejected[ABR_ROW_QUIET] + rejected[ABR_ROW_INTERRUPTED];
    if (progress->decision == ABR_DECISION_CONTINUE) {
        const int spoilt = abr_rejected_sweeps(averager) > progress->sweeps;
        progress->needs_review = spoilt ? abr_rejection_doubts(averager) : ABR_REVIEW_UNCERTAIN;
    }
    if (averager->totals.epochs >= ABR_REPLICATES) measure(averager, progress);
    return ABR_OK;
}

abr_status abr_averager_faults(const abr_averager *averager, abr_faults *faults) {
    const abr_status status = faults ? abr_averager_check(averager) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(faults)) return ABR_ERROR_STRUCT_SIZE;
    faults->repeated = averager->rejected[ABR_ROW_REPEATED];
    faults->lost = averager->rejected[ABR_ROW_LOST];
    faults->quiet = averager->rejected[ABR_ROW_QUIET];
    faults->interrupted = averager->rejected[ABR_ROW_INTERRUPTED];
    return ABR_OK;
}

abr_status abr_averager_read(abr_averager *averager, uint32_t buffer, abr_waveform *waveform) {
    const abr_status status = waveform ? abr_averager_check(averager) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(waveform)) return ABR_ERROR_STRUCT_SIZE;
    if (buffer > ABR_BUFFER_B) return ABR_ERROR_ARGUMENT;
    const abr_protocol *protocol = &averager->protocol;
    float *samples = abr_averager_arrays(averager).row;
    filtered_mean(averager, buffer, (abr_span){0, (int32_t)protocol->sample_count}, samples);
    const uint32_t epochs =
        buffer == ABR_BUFFER_AVERAGE
            ? averager->totals.epochs
            : (averager->totals.epochs + (buffer == ABR_BUFFER_A)) / ABR_REPLICATES;
    *waveform = (abr_waveform){.struct_size = sizeof *waveform,
                               .sample_count = protocol->sample_count,
                               .scale = 1.0f,
                               .sample_rate_hz = protocol->sample_rate_hz,
                               .start_ms = protocol->start_ms,
                               .level_db = averager->level_db,
                               .sweeps = epochs * abr_epoch_sweeps(protocol),
                               .samples = samples};
    return ABR_OK;
}

#include "maths.h"

#include "bounds.h"
#include "resample.h"
#include "waveform_check.h"

static int samples_are_valid(const abr_waveform *waveform) {
    const float limit = ABR_MAX_MAGNITUDE / abr_maxf(1.0f, abr_absf(waveform->scale));
    int32_t room = 0; /* turns negative at a sample that is over the limit */
    if (waveform->format == ABR_FORMAT_FLOAT32) {
        const float *samples = waveform->samples;
        ABR_UNROLL_BY_FOUR for (uint32_t i = 0; i < waveform->sample_count; i++) room |=
            abr_magnitude_bits(limit) - abr_magnitude_bits(samples[i]);
    } else if (limit < -(float)INT32_MIN) {
        for (int32_t i = 0; i < (int32_t)waveform->sample_count; i++) {
            const float sample = abr_sample_at(waveform->samples, waveform->format, i);
            room |= abr_magnitude_bits(limit) - abr_magnitude_bits(sample);
        }
    }
    return room >= 0;
}

abr_status abr_waveform_check(const abr_settings *settings, const abr_waveform *waveform) {
    if (!waveform->samples) return ABR_ERROR_NULL;
    if (waveform->format > ABR_FORMAT_INT32 || waveform->unit > ABR_UNIT_ARBITRARY ||
        waveform->reserved || waveform->sample_count > ABR_MAX_SAMPLES ||
        !abr_within(waveform->level_db, -ABR_LEVEL_BOUND_DB, ABR_LEVEL_BOUND_DB) ||
        !abr_within(abr_absf(waveform->scale), FLT_MIN, ABR_MAX_MAGNITUDE)) {
        return ABR_ERROR_ARGUMENT;
    }
    if ((uintptr_t)waveform->samples % abr_sample_size(waveform->format))
        return ABR_ERROR_ALIGNMENT;
    if (!abr_within(waveform->sample_rate_hz, ABR_MIN_SAMPLE_RATE_HZ, ABR_MAX_SAMPLE_RATE_HZ)) {
        return ABR_ERROR_SAMPLE_RATE;
    }
    /* One sample of grace: a nominal window seldom holds a whole number of them. */
    const float end_ms = waveform->start_ms +
                         (float)(waveform->sample_count + 1) * 1000.0f / waveform->sample_rate_hz;
    if (!abr_within(waveform->start_ms, -ABR_TIME_BOUND_MS,
                    ABR_START_BY_SHARE * settings->min_end_ms) ||
        end_ms < settings->min_end_ms) {
        return ABR_ERROR_WINDOW;
    }
    return samples_are_valid(waveform) ? ABR_OK : ABR_ERROR_SAMPLES;
}

#include "maths.h"

#include "resample.h"

#define REACH 3.0f /* of the filter, in periods of the slower of the two rates */

/* Points that are worked on side by side, so that a compiler can give each a vector lane.
 * On AArch64 that takes more instructions than it saves. */
#if defined(__SSE2__) || defined(_M_X64)
enum { POINTS = 32 };
#else
enum { POINTS = 1 };
#endif

static int samples_are_valid(const abr_waveform *waveform) {
    const float limit = ABR_MAX_MAGNITUDE / abr_maxf(1.0f, abr_absf(waveform->scale));
    if (waveform->format != ABR_FORMAT_FLOAT32 && limit >= -(float)INT32_MIN) return 1;
    int valid = 1;
    for (int32_t i = 0; i < (int32_t)waveform->sample_count; i++) {
        valid &= abr_within(abr_sample_at(waveform->samples, waveform->format, i), -limit, limit);
    }
    return valid;
}

abr_status abr_waveform_check(const abr_settings *settings, const abr_waveform *w) {
    if (!w->samples) return ABR_ERROR_NULL;
    if (w->format > ABR_FORMAT_INT32 || w->unit > ABR_UNIT_ARBITRARY || w->reserved ||
        w->sample_count > ABR_MAX_SAMPLES || !abr_within(w->level_db, -1000.0f, 1000.0f) ||
        !abr_within(abr_absf(w->scale), FLT_MIN, ABR_MAX_MAGNITUDE)) {
        return ABR_ERROR_ARGUMENT;
    }
    if ((uintptr_t)w->samples % abr_sample_size(w->format)) return ABR_ERROR_ALIGNMENT;
    if (!abr_within(w->sample_rate_hz, ABR_MIN_SAMPLE_RATE_HZ, ABR_MAX_SAMPLE_RATE_HZ)) {
        return ABR_ERROR_SAMPLE_RATE;
    }
    /* One sample of grace: a nominal window seldom holds a whole number of them. */
    const float end_ms = w->start_ms + (float)(w->sample_count + 1) * 1000.0f / w->sample_rate_hz;
    if (!abr_within(w->start_ms, -1000.0f, 0.5f * settings->min_end_ms) ||
        end_ms < settings->min_end_ms) {
        return ABR_ERROR_WINDOW;
    }
    return samples_are_valid(w) ? ABR_OK : ABR_ERROR_SAMPLES;
}

/* A windowed sinc without a table: the first terms of sinc's product formula, with the last
 * raised to the fifth power as the window. It is close to the three-lobed Lanczos filter. */
static inline float filter_weight(float x) {
    const float square = x * x;
    const float window = 1.0f - square * (1.0f / 9.0f), window2 = window * window;
    return (1.0f - square) * (1.0f - square * 0.25f) * (window2 * window2 * window);
}

/* Inlined once for each format, which takes the choice out of the inner loop. */
ABR_TILE abr_span resample(const abr_settings *settings, const abr_waveform *waveform,
                           const uint32_t format, float *values) {
    const float per_ms = waveform->sample_rate_hz / 1000.0f;
    const float step = per_ms / abr_trace_per_ms(settings);
    const float stretch = abr_maxf(step, 1.0f), shrink = 1.0f / stretch, reach = REACH * stretch;

    /* Samples before the window are ignored: they hold the stimulus artefact. */
    const float lead = (settings->start_ms - waveform->start_ms) * per_ms;
    const int32_t skipped = abr_max(0, abr_floor(lead + 0.01f));
    const int32_t last = (int32_t)waveform->sample_count - 1 - skipped;
    const float origin = lead - (float)skipped;
    const abr_span span = {
        abr_max(0, abr_ceil((-0.02f - origin) / step)),
        abr_min(abr_trace_length(settings), abr_floor(((float)last + 0.02f - origin) / step) + 1)};

    /* Taking off the offset keeps precision, and keeps a flat waveform exactly flat. */
    const float offset = abr_sample_at(waveform->samples, format, skipped);
    for (int32_t point = span.first; point < span.end; point += POINTS) {
        float centres[POINTS], sums[POINTS] = {0}, weights[POINTS] = {0};
        int32_t from[POINTS], to[POINTS], taps = 0;
        for (int32_t p = 0; p < POINTS; p++) {
            centres[p] = origin + (float)(point + p) * step;
            from[p] = abr_max(0, abr_ceil(centres[p] - reach));
            to[p] = abr_min(last, abr_floor(centres[p] + reach));
            taps = abr_max(taps, to[p] - from[p] + 1);
        }
        for (int32_t tap = 0; tap < taps; tap++) {
            for (int32_t p = 0; p < POINTS; p++) {
                /* A point with fewer taps than its neighbours adds zeros, which changes no bit. */
                const int32_t inside = POINTS == 1 || from[p] + tap <= to[p];
                const int32_t i = inside ? from[p] + tap : to[p];
                const float weight =
                    filter_weight(((float)i - centres[p]) * shrink) * (float)inside;
                sums[p] +=
                    weight * (abr_sample_at(waveform->samples, format, skipped + i) - offset);
                weights[p] += weight;
            }
        }
        for (int32_t p = 0; p < POINTS && point + p < span.end; p++) {
            values[point + p] = sums[p] / weights[p] * waveform->scale;
        }
    }
    return span;
}

abr_span abr_resample(const abr_settings *settings, const abr_waveform *waveform, float *values) {
    switch (waveform->format) {
    case ABR_FORMAT_INT16: return resample(settings, waveform, ABR_FORMAT_INT16, values);
    case ABR_FORMAT_INT32: return resample(settings, waveform, ABR_FORMAT_INT32, values);
    default: return resample(settings, waveform, ABR_FORMAT_FLOAT32, values);
    }
}

#include "maths.h"

#include "bounds.h"
#include "resample.h"

#define REACH 3.0f /* of the filter, in periods of the slower of the two rates */
/* Rounding must not lose a sample or a point that lies exactly on an edge. */
#define START_TOLERANCE_SAMPLES 0.01f
#define SPAN_TOLERANCE_SAMPLES 0.02f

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

/* A windowed sinc without a table: the first terms of sinc's product formula, with the last
 * raised to the fifth power as the window. It is close to the three-lobed Lanczos filter.
 * Term n is 1 - x^2 / n^2. */
static inline float filter_weight(float x) {
    const float square = x * x;
    const float window = 1.0f - square * (1.0f / (REACH * REACH));
    const float window2 = window * window;
    return (1.0f - square) * (1.0f - square * 0.25f) * (window2 * window2 * window);
}

/* Inlined once for each format, which takes the choice out of the inner loop. */
ABR_TILE abr_span resample(const abr_settings *settings, const abr_waveform *waveform,
                           const uint32_t format, float *values) {
    const float per_ms = waveform->sample_rate_hz / 1000.0f;
    const float step = per_ms / abr_trace_per_ms(settings);
    const float stretch = abr_maxf(step, 1.0f);
    const float shrink = 1.0f / stretch;
    const float reach = REACH * stretch;

    /* Samples before the window are ignored: they hold the stimulus artefact. */
    const float lead = (settings->start_ms - waveform->start_ms) * per_ms;
    const int32_t skipped = abr_max(0, abr_floor(lead + START_TOLERANCE_SAMPLES));
    const int32_t last = (int32_t)waveform->sample_count - 1 - skipped;
    const float origin = lead - (float)skipped;
    const abr_span span = {
        .first = abr_max(0, abr_ceil((-SPAN_TOLERANCE_SAMPLES - origin) / step)),
        .end = abr_min(abr_trace_length(settings),
                       abr_floor(((float)last + SPAN_TOLERANCE_SAMPLES - origin) / step) + 1)};

    /* Taking off the offset keeps precision, and keeps a flat waveform exactly flat. */
    const float offset = abr_sample_at(waveform->samples, format, skipped);
    for (int32_t point = span.first; point < span.end; point += POINTS) {
        float centres[POINTS], sums[POINTS] = {0}, weights[POINTS] = {0};
        int32_t from[POINTS], to[POINTS], taps = 0;
        for (int32_t lane = 0; lane < POINTS; lane++) {
            centres[lane] = origin + (float)(point + lane) * step;
            from[lane] = abr_max(0, abr_ceil(centres[lane] - reach));
            to[lane] = abr_min(last, abr_floor(centres[lane] + reach));
            taps = abr_max(taps, to[lane] - from[lane] + 1);
        }
        for (int32_t tap = 0; tap < taps; tap++) {
            for (int32_t lane = 0; lane < POINTS; lane++) {
                /* A point with fewer taps than its neighbours adds zeros, which changes no bit. */
                const int32_t inside = POINTS == 1 || from[lane] + tap <= to[lane];
                const int32_t sample = inside ? from[lane] + tap : to[lane];
                const float weight =
                    filter_weight(((float)sample - centres[lane]) * shrink) * (float)inside;
                sums[lane] +=
                    weight * (abr_sample_at(waveform->samples, format, skipped + sample) - offset);
                weights[lane] += weight;
            }
        }
        for (int32_t lane = 0; lane < POINTS && point + lane < span.end; lane++) {
            values[point + lane] = sums[lane] / weights[lane] * waveform->scale;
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

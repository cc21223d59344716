#include "maths.h"

#include "bounds.h"
#include "resample.h"

#define REACH 3.0f /* of the filter, in periods of the slower of the two rates */
/* Rounding must not lose a sample or a point that lies exactly on an edge. */
#define START_TOLERANCE_SAMPLES 0.01f
#define SPAN_TOLERANCE_SAMPLES 0.02f

enum { LONGEST_PERIOD = 32 }; /* points, after which the filter's phase may repeat */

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

/* A windowed sinc without a table: the first terms of sinc's product formula, with the last
 * raised to the fifth power as the window. It is close to the three-lobed Lanczos filter.
 * Term n is 1 - x^2 / n^2. The second is taken four times, which saves a step and cancels later. */
ABR_INLINE float filter_weight(float x) {
    const float square = x * x;
    const float window = 1.0f - square * (1.0f / (REACH * REACH));
    const float window2 = window * window;
    return (1.0f - square) * (4.0f - square) * (window2 * window2 * window);
}

/* The filter at one point, which another point can use again if its `lead` and `count` are equal.
 */
typedef struct filter_taps {
    float lead; /* from the first sample to the point. It is exact, so it fixes every weight. */
    int32_t count;
    float *weights, total;
} filter_taps;

/* The samples under the filter. */
typedef struct filter_input {
    const void *samples;
    float offset; /* taking it off keeps precision, and keeps a flat waveform exactly flat */
} filter_input;

ABR_INLINE float apply_taps(const filter_taps *taps, filter_input input, const uint32_t format) {
    float sum = 0.0f;
    for (int32_t i = 0; i < taps->count; i++)
        sum += taps->weights[i] * (abr_sample_at(input.samples, format, i) - input.offset);
    return sum / taps->total;
}

static void make_taps(filter_taps *taps, float sample, float centre, float shrink) {
    float total = 0.0f;
    for (int32_t i = 0; i < taps->count; i++, sample += 1.0f)
        total += taps->weights[i] = filter_weight((sample - centre) * shrink);
    taps->total = total;
}

/* Both of those in one pass, for weights that no other point will use. Away from the first sample
 * every distance is exact, so the bits are the same. */
ABR_INLINE float filter_once(float lead, int32_t count, float shrink, filter_input input,
                             const uint32_t format) {
    float sum = 0.0f, total = 0.0f, distance = -lead;
    for (int32_t i = 0; i < count; i++, distance += 1.0f) {
        const float weight = filter_weight(distance * shrink);
        sum += weight * (abr_sample_at(input.samples, format, i) - input.offset);
        total += weight;
    }
    return sum / total;
}

/* Points this far apart have the same phase. 0 if there is no such period. */
static int32_t phase_period(float step) {
    for (int32_t period = 1; period <= LONGEST_PERIOD; period *= 2) {
        const float samples = step * (float)period;
        if (samples == (float)(int32_t)samples) return period;
    }
    return 0;
}

/* Where a waveform's samples lie on the grid. Positions are in samples, from the first one kept. */
typedef struct resampling {
    float origin, step; /* of the points */
    int32_t skipped, last;
    abr_span span;
} resampling;

static resampling plan_resampling(const abr_settings *settings, const abr_waveform *waveform) {
    const float per_ms = waveform->sample_rate_hz / 1000.0f;
    const float step = per_ms / abr_trace_per_ms(settings);
    /* Samples before the window are ignored: they hold the stimulus artefact. */
    const float lead = (settings->start_ms - waveform->start_ms) * per_ms;
    const int32_t skipped = abr_max(0, abr_floor(lead + START_TOLERANCE_SAMPLES));
    const int32_t last = (int32_t)waveform->sample_count - 1 - skipped;
    const float origin = lead - (float)skipped;
    const abr_span span = {
        .first = abr_max(0, abr_ceil((-SPAN_TOLERANCE_SAMPLES - origin) / step)),
        .end = abr_min(abr_trace_length(settings),
                       abr_floor(((float)last + SPAN_TOLERANCE_SAMPLES - origin) / step) + 1)};
    return (resampling){
        .origin = origin, .step = step, .skipped = skipped, .last = last, .span = span};
}

/* Inlined once for each format, which takes the choice out of the inner loops. */
ABR_INLINE void fill_points(resampling plan, const abr_waveform *waveform, const uint32_t format,
                            float *values, float *weights) {
    const float stretch = abr_maxf(plan.step, 1.0f), shrink = 1.0f / stretch;
    const float reach = REACH * stretch, scale = waveform->scale;
    const uint8_t *kept =
        (const uint8_t *)waveform->samples + (uint32_t)plan.skipped * abr_sample_size(format);
    const float offset = abr_sample_at(kept, format, 0);
    const int32_t period = phase_period(plan.step), stride = abr_max(period, 1);
    filter_taps taps = {.lead = 0.0f, .count = 0, .weights = weights, .total = 0.0f};
    for (int32_t phase = 0; phase < stride; phase++) {
        for (int32_t point = plan.span.first + phase; point < plan.span.end; point += stride) {
            const float centre = plan.origin + (float)point * plan.step;
            const int32_t from = abr_max(0, abr_ceil(centre - reach));
            /* The sum is positive, so the cast rounds it down. */
            const int32_t count = abr_min(plan.last, (int32_t)(centre + reach)) - from + 1;
            const filter_input input = {.samples = kept + (uint32_t)from * abr_sample_size(format),
                                        .offset = offset};
            const float lead = centre - (float)from;
            if (!period && from > 0) {
                values[point] = filter_once(lead, count, shrink, input, format) * scale;
                continue;
            }
            if (lead != taps.lead || count != taps.count) {
                taps.lead = lead;
                taps.count = count;
                make_taps(&taps, (float)from, centre, shrink);
            }
            values[point] = apply_taps(&taps, input, format) * scale;
        }
    }
}

uint32_t abr_resample_work_count(const abr_settings *settings) {
    const float longest_step = ABR_MAX_SAMPLE_RATE_HZ / 1000.0f / abr_trace_per_ms(settings);
    const int32_t edge_taps = 2; /* one at each end, whichever way the ends are rounded */
    return (uint32_t)(abr_trace_length(settings) + abr_ceil(2.0f * REACH * longest_step) +
                      edge_taps);
}

abr_span abr_resample(const abr_settings *settings, const abr_waveform *waveform, float *values) {
    const resampling plan = plan_resampling(settings, waveform);
    float *weights = values + abr_trace_length(settings);
    switch (waveform->format) {
    case ABR_FORMAT_INT16: fill_points(plan, waveform, ABR_FORMAT_INT16, values, weights); break;
    case ABR_FORMAT_INT32: fill_points(plan, waveform, ABR_FORMAT_INT32, values, weights); break;
    default: fill_points(plan, waveform, ABR_FORMAT_FLOAT32, values, weights);
    }
    return plan.span;
}

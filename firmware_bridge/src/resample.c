#include "maths.h"

#include "kernels/targets.h"
#include "resample.h"

#define REACH 3.0f /* of the filter, in periods of the slower of the two rates */
/* Rounding must not lose a sample or a point that lies exactly on an edge. */
#define START_TOLERANCE_SAMPLES 0.01f
#define SPAN_TOLERANCE_SAMPLES 0.02f

enum { LONGEST_PERIOD = 32 }; /* points, after which the filter's phase may repeat */

/* A windowed sinc without a table: the first terms of sinc's product formula, with the last
 * raised to the fifth power as the window. It is close to the three-lobed Lanczos filter.
 * Term n is 1 - x^2 / n^2. The second is taken four times, which saves a step and cancels later. */
ABR_INLINE float filter_weight(float x) {
    const float square = x * x;
    const float window = 1.0f - square * (1.0f / (REACH * REACH));
    const float window2 = window * window;
    return (1.0f - square) * (4.0f - square) * (window2 * window2 * window);
}

/* The filter at one point. Another point with the same `lead` and `count` can use it again. */
typedef struct filter_taps {
    float lead; /* from the first sample to the point. It is exact, so it fixes every weight. */
    int32_t count;
    float *weights, total;
} filter_taps;

/* The samples from some point on. */
typedef struct filter_input {
    const void *samples;
    float offset; /* taking it off keeps precision, and keeps a flat waveform exactly flat */
} filter_input;

ABR_INLINE filter_input input_from(filter_input input, const uint32_t format, int32_t sample) {
    input.samples = (const uint8_t *)input.samples + (uint32_t)sample * abr_sample_size(format);
    return input;
}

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
    float origin, step;  /* of the points */
    float reach, shrink; /* of the filter, to each side; and what takes a distance onto its scale */
    float scale;
    int32_t skipped, last, period;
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
    const float stretch = abr_maxf(step, 1.0f);
    const abr_span span = {
        .first = abr_max(0, abr_ceil((-SPAN_TOLERANCE_SAMPLES - origin) / step)),
        .end = abr_min(abr_trace_length(settings),
                       abr_floor(((float)last + SPAN_TOLERANCE_SAMPLES - origin) / step) + 1)};
    return (resampling){.origin = origin,
                        .step = step,
                        .reach = REACH * stretch,
                        .shrink = 1.0f / stretch,
                        .scale = waveform->scale,
                        .skipped = skipped,
                        .last = last,
                        .period = phase_period(step),
                        .span = span};
}

/* The samples under the filter at one point. */
typedef struct filter_window {
    float centre, lead; /* from the first sample that is kept, and from `from` */
    int32_t from, count;
} filter_window;

ABR_INLINE filter_window window_at(const resampling *plan, int32_t point) {
    const float centre = plan->origin + (float)point * plan->step;
    const int32_t from = abr_max(0, abr_ceil(centre - plan->reach));
    /* The sum is positive, so the cast rounds it down. */
    const int32_t count = abr_min(plan->last, (int32_t)(centre + plan->reach)) - from + 1;
    return (filter_window){
        .centre = centre, .lead = centre - (float)from, .from = from, .count = count};
}

#ifdef ABR_HAS_VECTORS
enum { RUN_POINTS = 8 };

/* Whether a run of points, a period apart, can all use the taps of its first. Rounding only grows
 * along a waveform, so the last point shows that, unless the waveform's end cuts its window. */
ABR_INLINE int run_is_alike(const resampling *plan, const filter_taps *taps, int32_t last_point) {
    const filter_window last = window_at(plan, last_point);
    return last.lead == taps->lead && last.count == taps->count &&
           last.from + last.count <= plan->last;
}

ABR_INLINE void fill_run(const resampling *plan, const filter_taps *taps, filter_input input,
                         const uint32_t format, float *values) {
    const int32_t spacing = (int32_t)(plan->step * (float)plan->period);
    float sums[RUN_POINTS] = {0};
    for (int32_t i = 0; i < taps->count; i++, input = input_from(input, format, 1)) {
        ABR_UNROLL for (int32_t k = 0; k < RUN_POINTS; k++) {
            const float sample = abr_sample_at(input.samples, format, k * spacing);
            sums[k] += taps->weights[i] * (sample - input.offset);
        }
    }
    for (int32_t k = 0; k < RUN_POINTS; k++)
        values[k * plan->period] = sums[k] / taps->total * plan->scale;
}
#endif

/* This and the next are inlined for each format, which takes the choice out of the inner loops. */
ABR_INLINE void fill_points(const resampling *plan, abr_span points, filter_input kept,
                            const uint32_t format, float *values, float *weights) {
    const int32_t period = plan->period, stride = abr_max(period, 1);
    filter_taps taps = {.lead = 0.0f, .count = 0, .weights = weights, .total = 0.0f};
    for (int32_t phase = 0; phase < stride; phase++) {
        for (int32_t point = points.first + phase; point < points.end; point += stride) {
            const filter_window window = window_at(plan, point);
            const filter_input input = input_from(kept, format, window.from);
            if (!period && window.from > 0) {
                values[point] =
                    filter_once(window.lead, window.count, plan->shrink, input, format) *
                    plan->scale;
                continue;
            }
            if (window.lead != taps.lead || window.count != taps.count) {
                taps.lead = window.lead;
                taps.count = window.count;
                make_taps(&taps, (float)window.from, window.centre, plan->shrink);
            }
#ifdef ABR_HAS_VECTORS
            const int32_t last_point = point + (RUN_POINTS - 1) * period;
            if (period && last_point < points.end && run_is_alike(plan, &taps, last_point)) {
                fill_run(plan, &taps, input, format, values + point);
                point = last_point;
                continue;
            }
#endif
            values[point] = apply_taps(&taps, input, format) * plan->scale;
        }
    }
}

#ifdef ABR_HAS_VECTORS
enum { SIDE_BY_SIDE = 16 };

/* The same bits for several points at once, in loops that compilers turn into vectors. After the
 * steps that all windows have, each takes a weight of 0 past its own end. */
ABR_INLINE void fill_side_by_side(const resampling *plan, int32_t first, filter_input kept,
                                  const uint32_t format, float *values) {
    float centres[SIDE_BY_SIDE], sums[SIDE_BY_SIDE] = {0}, totals[SIDE_BY_SIDE] = {0};
    int32_t froms[SIDE_BY_SIDE], counts[SIDE_BY_SIDE], shortest = INT32_MAX, longest = 0;
    for (int32_t lane = 0; lane < SIDE_BY_SIDE; lane++) {
        const filter_window window = window_at(plan, first + lane);
        centres[lane] = window.centre;
        froms[lane] = window.from;
        counts[lane] = window.count;
        shortest = abr_min(shortest, window.count);
        longest = abr_max(longest, window.count);
    }
    for (int32_t i = 0; i < shortest; i++) {
        const filter_input input = input_from(kept, format, i);
        for (int32_t lane = 0; lane < SIDE_BY_SIDE; lane++) {
            const float distance = (float)(froms[lane] + i) - centres[lane];
            const float weight = filter_weight(distance * plan->shrink);
            sums[lane] +=
                weight * (abr_sample_at(input.samples, format, froms[lane]) - kept.offset);
            totals[lane] += weight;
        }
    }
    for (int32_t i = shortest; i < longest; i++) {
        for (int32_t lane = 0; lane < SIDE_BY_SIDE; lane++) {
            const float distance = (float)(froms[lane] + i) - centres[lane];
            const uint32_t is_inside = 0 - (uint32_t)(i < counts[lane]);
            const float weight =
                abr_from_bits(abr_to_bits(filter_weight(distance * plan->shrink)) & is_inside);
            const int32_t sample = froms[lane] + (i & (int32_t)is_inside);
            sums[lane] += weight * (abr_sample_at(kept.samples, format, sample) - kept.offset);
            totals[lane] += weight;
        }
    }
    for (int32_t lane = 0; lane < SIDE_BY_SIDE; lane++)
        values[first + lane] = sums[lane] / totals[lane] * plan->scale;
}
#endif

ABR_INLINE void fill_span(resampling plan, const void *samples, const uint32_t format,
                          float *values, float *weights) {
    filter_input kept = input_from((filter_input){.samples = samples}, format, plan.skipped);
    kept.offset = abr_sample_at(kept.samples, format, 0);
    abr_span rest = plan.span;
#ifdef ABR_HAS_VECTORS
    for (; !plan.period && rest.first + SIDE_BY_SIDE <= rest.end; rest.first += SIDE_BY_SIDE)
        fill_side_by_side(&plan, rest.first, kept, format, values);
#endif
    fill_points(&plan, rest, kept, format, values, weights);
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
    case ABR_FORMAT_INT16:
        fill_span(plan, waveform->samples, ABR_FORMAT_INT16, values, weights);
        break;
    case ABR_FORMAT_INT32:
        fill_span(plan, waveform->samples, ABR_FORMAT_INT32, values, weights);
        break;
    default: fill_span(plan, waveform->samples, ABR_FORMAT_FLOAT32, values, weights);
    }
    return plan.span;
}

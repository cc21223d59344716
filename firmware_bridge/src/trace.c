#include "maths.h"

#include "trace.h"

#define SMALLEST_PEAK 1e-25f /* under this, scaling to counts would overflow */
#define MAX_COUNTS 1e9f    /* repeats that cancel can leave an average far smaller than they were */
#define FLAT_COUNTS 100.0f /* a shape this small is what resampling leaves of a straight line */

/* One side of the resampler's filter at a quarter of its bandwidth, with a gain of 1. */
static const float SMOOTHING[ABR_SMOOTHING_REACH + 1] = {
    0.2528123f,  0.2253190f,  0.1544040f, 0.0688360f, 0.0000000f, -0.0333986f,
    -0.0328090f, -0.0152725f, 0.0000000f, 0.0043727f, 0.0019885f, 0.0001536f};

static float largest_magnitude(const float *values, abr_span span) {
    float peak = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) peak = abr_maxf(peak, abr_absf(values[i]));
    return peak;
}

/* Folds the stored average into `values`, over the span that both cover. */
static abr_span average_with(const abr_trace *trace, float weight, float *values, abr_span span) {
    const int16_t *points = abr_trace_points(trace);
    const float share = weight / (trace->weight + weight);
    const float stored = (1.0f - share) * trace->point_unit;
    span.first = abr_max(span.first, trace->span.first);
    span.end = abr_min(span.end, trace->span.end);
    for (int32_t i = span.first; i < span.end; i++) {
        values[i] = share * values[i] + stored * (float)points[i];
    }
    return span;
}

/* The least-squares line comes from integer sums, which no order of addition can change. */
static void detrend(const int16_t *points, int32_t count, float *values) {
    int32_t sum = 0;
    int64_t moment = 0;
    for (int32_t i = 0; i < count; i++) {
        sum += points[i];
        moment += (2 * i - count + 1) * points[i];
    }
    const float n = (float)count, mean = (float)sum / n;
    const float slope = (float)moment * 3.0f / (n * (n * n - 1.0f));
    for (int32_t i = 0; i < count; i++) {
        values[i] = (float)points[i] - (mean + slope * (float)(2 * i - count + 1));
    }
}

/* A high-pass with no phase shift: each value loses the mean of those within `reach` of it. */
static void remove_slow_part(float *values, abr_span span, int32_t reach, float *sums) {
    sums[span.first] = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) sums[i + 1] = sums[i] + values[i];
    for (int32_t i = span.first; i < span.end; i++) {
        const int32_t from = abr_max(i - reach, span.first), end = abr_min(i + reach + 1, span.end);
        values[i] -= (sums[end] - sums[from]) / (float)(end - from);
    }
}

/* Welford's update, from how far a repeat that had `share` of the weight has moved the shape.
 * It works in counts of the points, so that no unit can overflow it. */
static void renew_noise(abr_trace *trace, const int8_t *old_shape, const float *smooth,
                        float share) {
    const abr_span span = abr_shape_span(trace);
    const float old_unit = abr_minf(trace->shape_unit / trace->point_unit, MAX_COUNTS);
    const float old_noise = abr_minf(trace->noise / trace->point_unit, MAX_COUNTS);
    float moved = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) {
        const float change = smooth[i] - old_unit * (float)old_shape[i];
        moved += change * change;
    }
    moved /= (float)(span.end - span.first);
    /* A copy moves nothing but the rounding, and must not pass for a perfect replicate. */
    if (moved < 0.25f * old_unit * old_unit) return;
    const float scatter = old_noise * old_noise * (float)trace->repeats + moved / share;
    trace->noise = trace->point_unit * abr_sqrt((1.0f - share) * scatter / (float)++trace->repeats);
}

static void renew_shape(const abr_settings *settings, abr_trace *trace, int8_t *shape, float share,
                        float *work) {
    const int32_t count = trace->span.end - trace->span.first;
    const abr_span span = abr_shape_span(trace);
    float *smooth = work, *values = work + settings->length + ABR_SMOOTHING_REACH;
    detrend(abr_trace_points(trace) + trace->span.first, count, values);
    for (int32_t i = 1; i <= ABR_SMOOTHING_REACH; i++) {
        values[-i] = values[i];
        values[count - 1 + i] = values[count - 1 - i];
    }
    for (int32_t i = span.first; i < span.end; i++) {
        const float *centre = values + (2 * i - trace->span.first);
        float sum = SMOOTHING[0] * centre[0];
        for (int32_t k = 1; k <= ABR_SMOOTHING_REACH; k++) {
            sum += SMOOTHING[k] * (centre[-k] + centre[k]);
        }
        smooth[i] = sum;
    }
    const int32_t reach = abr_round(settings->slow_ms * settings->rate_hz / 2000.0f);
    if (reach > 0) remove_slow_part(smooth, span, reach, values);

    if (share < 1.0f && trace->point_unit > 0.0f) renew_noise(trace, shape, smooth, share);

    const float peak = largest_magnitude(smooth, span);
    const float gain = peak < FLAT_COUNTS ? 0.0f : 127.0f / peak;
    int32_t energy = 0;
    memset(shape, 0, settings->length);
    for (int32_t i = span.first; i < span.end; i++) {
        shape[i] = (int8_t)abr_round(smooth[i] * gain);
        energy += shape[i] * shape[i];
    }
    trace->shape_unit = peak < FLAT_COUNTS ? 0.0f : trace->point_unit / gain;
    trace->rms = trace->shape_unit * abr_sqrt((float)energy / (float)(span.end - span.first));
}

void abr_trace_add(const abr_settings *settings, abr_trace *trace, const abr_waveform *waveform,
                   float *work) {
    int16_t *points = (int16_t *)(void *)(trace + 1);
    const float weight = waveform->sweeps ? (float)waveform->sweeps : 1.0f;
    abr_span span = abr_resample(settings, waveform, work);
    /* An aborted average must neither dilute its level's repeats nor cut their window. */
    if (!abr_trace_is_flat(trace)) {
        if (largest_magnitude(work, span) < SMALLEST_PEAK) return;
        span = average_with(trace, weight, work, span);
        trace->weight += weight;
    } else {
        *trace = (abr_trace){.weight = weight};
    }
    const float peak = largest_magnitude(work, span);
    const float gain = peak < SMALLEST_PEAK ? 0.0f : 32767.0f / peak;
    for (int32_t i = span.first; i < span.end; i++) points[i] = (int16_t)abr_round(work[i] * gain);
    trace->span = span;
    trace->point_unit = peak / 32767.0f;
    renew_shape(settings, trace, (int8_t *)(points + abr_trace_length(settings)),
                weight / trace->weight, work);
}

float abr_trace_smoothed(const abr_trace *trace, int32_t point) {
    const int16_t *points = abr_trace_points(trace);
    float sum = SMOOTHING[0] * (float)points[point];
    for (int32_t k = 1; k <= ABR_SMOOTHING_REACH; k++) {
        sum += SMOOTHING[k] * (float)(points[abr_max(point - k, trace->span.first)] +
                                      points[abr_min(point + k, trace->span.end - 1)]);
    }
    return sum;
}

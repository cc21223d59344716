#include "maths.h"

#include "trace.h"

#define SMALLEST_PEAK 1e-25f /* under this, scaling to counts would overflow */
#define MAX_COUNTS 1e9f /* repeats that cancel can leave an average far smaller than they were */
/* Times the mean magnitude. Only an artefact goes higher, and is cut off. */
#define MAX_CREST 7.0f
#define COPY_COUNTS 1.5f      /* RMS, of the shape */
#define COPY_SIZE_SHARE 0.02f /* by which the RMS of two copies may differ */
#define FLAT_COUNTS 100.0f    /* a shape this small is what resampling leaves of a straight line */

/* One side of the resampler's filter at a quarter of its bandwidth, with a gain of 1. */
static const float SMOOTHING[ABR_SMOOTHING_REACH + 1] = {
    0.2528123f,  0.2253190f,  0.1544040f, 0.0688360f, 0.0000000f, -0.0333986f,
    -0.0328090f, -0.0152725f, 0.0000000f, 0.0043727f, 0.0019885f, 0.0001536f};

static ABR_NOINLINE float largest_magnitude(const float *values, abr_span span) {
    int32_t peak = 0;
    ABR_UNROLL_BY_FOUR for (int32_t i = span.first; i < span.end; i++) peak =
        abr_max(peak, abr_magnitude_bits(values[i]));
    return abr_from_bits((uint32_t)peak);
}

/* The least-squares line comes from integer sums, which no order of addition can change. */
static void detrend(const int16_t *points, int32_t count, float *values) {
    int32_t sum = 0;
    int64_t sum_of_sums = 0; /* in which point i counts count - i times */
    for (int32_t i = 0; i < count; i++) sum_of_sums += sum += points[i];
    const int64_t moment = (int64_t)(count + 1) * sum - 2 * sum_of_sums;
    const float length = (float)count;
    const float mean = (float)sum / length;
    /* The moment's weights, 2i - n + 1, have squares that sum to n(n^2 - 1)/3. */
    const float slope = (float)moment * 3.0f / (length * (length * length - 1.0f));
    for (int32_t weight = 1 - count; weight < count; weight += 2)
        *values++ = (float)*points++ - (mean + slope * (float)weight);
}

static void remove_mean_near_edge(float *values, abr_span span, int32_t reach, const float *sums,
                                  abr_span edge) {
    for (int32_t i = edge.first; i < edge.end; i++) {
        const int32_t from = abr_max(i - reach, span.first);
        const int32_t end = abr_min(i + reach + 1, span.end);
        values[i] -= (sums[end] - sums[from]) / (float)(end - from);
    }
}

/* A high-pass with no phase shift: each value loses the mean of those within `reach` of it. */
static void remove_slow_part(float *values, abr_span span, int32_t reach, float *sums) {
    float sum = sums[span.first] = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) sums[i + 1] = sum += values[i];
    const int32_t first = abr_min(span.first + reach, span.end);
    const int32_t end = abr_max(span.end - reach, first);
    for (int32_t i = first; i < end; i++)
        values[i] -= (sums[i + reach + 1] - sums[i - reach]) / (float)(2 * reach + 1);
    remove_mean_near_edge(values, span, reach, sums, (abr_span){span.first, first});
    remove_mean_near_edge(values, span, reach, sums, (abr_span){end, span.end});
}

/* From points to the network's grid and band, at the start of `work`. */
static void filter_points(const abr_settings *settings, const int16_t *points, abr_span covered,
                          float *work) {
    const int32_t count = covered.end - covered.first;
    const abr_span span = abr_halved_span(covered);
    float *smooth = work, *values = work + settings->length + ABR_SMOOTHING_REACH;
    detrend(points + covered.first, count, values);
    for (int32_t i = 1; i <= ABR_SMOOTHING_REACH; i++) {
        values[-i] = values[i];
        values[count - 1 + i] = values[count - 1 - i];
    }
    for (int32_t i = span.first; i < span.end; i++) {
        const float *centre = values + (ABR_POINTS_PER_SHAPE_POINT * i - covered.first);
        float sum = SMOOTHING[0] * centre[0];
        ABR_UNROLL for (int32_t k = 1; k <= ABR_SMOOTHING_REACH; k++) {
            if (SMOOTHING[k] != 0.0f) sum += SMOOTHING[k] * (centre[-k] + centre[k]);
        }
        smooth[i] = sum;
    }
    /* Half of slow_ms, in points. */
    const int32_t reach = abr_round(settings->slow_ms * settings->rate_hz / (2.0f * 1000.0f));
    if (reach > 0) remove_slow_part(smooth, span, reach, values);
}

static float full_scale(const abr_pack *pack, const float *smooth, abr_span span) {
    const float peak = largest_magnitude(smooth, span);
    if (pack->version == 1) return peak;
    float sum = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) sum += abr_absf(smooth[i]);
    return abr_minf(peak, MAX_CREST * sum / (float)(span.end - span.first));
}

static void renew_shape(const abr_pack *pack, abr_trace *trace, float *work) {
    const abr_settings *settings = &pack->settings;
    int8_t *shape = (int8_t *)(trace + 1) + sizeof(int16_t) * (size_t)abr_trace_length(settings);
    const abr_span span = abr_shape_span(trace);
    filter_points(settings, abr_trace_points(trace), trace->span, work);
    const float peak = full_scale(pack, work, span);
    const float gain = peak < FLAT_COUNTS ? 0.0f : (float)INT8_MAX / peak;
    int32_t energy = 0;
    abr_memset(shape, 0, settings->length);
    for (int32_t i = span.first; i < span.end; i++) {
        shape[i] = (int8_t)abr_clamp(abr_round(work[i] * gain), -INT8_MAX, INT8_MAX);
        energy += shape[i] * shape[i];
    }
    trace->shape_unit = peak < FLAT_COUNTS ? 0.0f : trace->point_unit / gain;
    trace->rms = trace->shape_unit * abr_sqrt((float)energy / (float)(span.end - span.first));
}

/* Gives the value of one count. */
static float to_counts(const float *values, abr_span span, int16_t *counts) {
    const float peak = largest_magnitude(values, span);
    const float gain = peak < SMALLEST_PEAK ? 0.0f : (float)INT16_MAX / peak;
    for (int32_t i = span.first; i < span.end; i++)
        counts[i] = (int16_t)abr_round(values[i] * gain);
    return peak / (float)INT16_MAX;
}

/* Welford's update, from the repeat's difference from the average, which is in counts of `unit`.
 * It works in those counts, so that no unit can overflow it. */
static void renew_noise(const abr_settings *settings, abr_trace *trace, const int16_t *difference,
                        float unit, float old_share, float new_share, float *work) {
    const abr_span span = abr_shape_span(trace);
    filter_points(settings, difference, trace->span, work);
    float variance = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) variance += work[i] * work[i];
    variance /= (float)(span.end - span.first);
    const float old_noise = abr_minf(trace->noise / unit, MAX_COUNTS);
    const float scatter = old_noise * old_noise * (float)trace->repeats * old_share +
                          variance * (old_share * new_share);
    trace->repeats++;
    trace->noise = unit * abr_sqrt(scatter / (float)trace->repeats);
}

/* Over the span that both cover. The repeat is rounded as the average was, and every step treats
 * the two alike, so that a pair gives the same bits in either order. */
static void average_with(const abr_settings *settings, abr_trace *trace, abr_incoming repeat,
                         int16_t *spare) {
    int16_t *points = (int16_t *)(void *)(trace + 1);
    const float weight = trace->weight + repeat.weight;
    const float old_share = trace->weight / weight;
    const float new_share = repeat.weight / weight;
    const float repeat_unit = to_counts(repeat.values, repeat.span, spare);
    const float difference_unit = trace->point_unit + repeat_unit;
    const abr_span span = {abr_max(repeat.span.first, trace->span.first),
                           abr_min(repeat.span.end, trace->span.end)};
    for (int32_t i = span.first; i < span.end; i++) {
        const float old_value = trace->point_unit * (float)points[i];
        const float new_value = repeat_unit * (float)spare[i];
        repeat.values[i] = old_share * old_value + new_share * new_value;
        spare[i] = (int16_t)abr_round((new_value - old_value) / difference_unit);
    }
    trace->span = span;
    trace->weight = weight;
    trace->point_unit = to_counts(repeat.values, span, points);
    trace->margins = abr_margins_averaged(trace->margins, old_share, repeat.margins, new_share);
    renew_noise(settings, trace, spare, difference_unit, old_share, new_share, repeat.values);
}

void abr_trace_add(const abr_pack *pack, abr_trace *trace, abr_incoming incoming, int16_t *spare) {
    if (abr_trace_is_flat(trace)) {
        *trace = (abr_trace){
            .span = incoming.span, .weight = incoming.weight, .margins = incoming.margins};
        trace->point_unit = to_counts(incoming.values, incoming.span, (void *)(trace + 1));
    } else if (largest_magnitude(incoming.values, incoming.span) < SMALLEST_PEAK) {
        /* An aborted average must neither dilute its level's repeats nor cut their window. */
        return;
    } else {
        average_with(&pack->settings, trace, incoming, spare);
    }
    renew_shape(pack, trace, incoming.values);
}

int abr_traces_are_copies(const abr_settings *settings, const abr_trace *a, const abr_trace *b) {
    if (abr_absf(a->rms - b->rms) > COPY_SIZE_SHARE * abr_maxf(a->rms, b->rms)) return 0;
    const int8_t *shape_a = abr_trace_shape(settings, a), *shape_b = abr_trace_shape(settings, b);
    const abr_span span = abr_shape_span(a);
    int32_t room = (int32_t)(COPY_COUNTS * COPY_COUNTS * (float)(span.end - span.first));
    for (uint32_t i = 0; room >= 0 && i < settings->length; i++) {
        room -= (shape_a[i] - shape_b[i]) * (shape_a[i] - shape_b[i]);
    }
    return room >= 0;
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

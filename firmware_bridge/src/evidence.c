#include "maths.h"

#include "evidence.h"
#include "kernels/elementwise.h"
#include "noise.h"

/* Slopes whiten the usual noise. They span this share of the key wave's fall, to each side. */
#define SLOPE_SHARE 0.25f
enum { LAGS = 24 };       /* of the autocorrelations; the later half is faded out */
enum { FADE_POINTS = 8 }; /* at each end of a pattern */
/* A pattern reaches this far around the key wave. */
#define BEFORE_FIRST_WAVE_MS 0.5f
#define BEFORE_EACH_LATER_WAVE_MS 0.65f
#define AFTER_KEY_WAVE_MS 6.0f
#define MAX_DROP_DB 60.0f        /* a larger step allows no longer delay */
#define NEAREST_SHARE 0.75f      /* of the false alarms goes to the nearest neighbour */
#define POINTS_PER_FREEDOM 14.0f /* of a shape, for each degree of freedom in real noise */
#define MIN_P_VALUE 1e-12f
#define MAX_RATIO 1e4f /* between a trace's noise and its RMS, either way */

typedef struct slopes {
    int8_t *values; /* on the network's grid */
    abr_span span;
    float autocorrelation[LAGS + 1];
} slopes;

static int8_t slope_near_edge(const int8_t *shape, abr_span recorded, int32_t point,
                              int32_t reach) {
    const int32_t rise = shape[abr_min(point + reach, recorded.end - 1)] -
                         shape[abr_max(point - reach, recorded.first)];
    return (int8_t)(rise / 2);
}

static void take_slopes(const abr_settings *settings, const abr_trace *trace, slopes *taken) {
    const int8_t *shape = abr_trace_shape(settings, trace);
    const abr_span recorded = abr_shape_span(trace);
    const float fall_ms = settings->trough_ms[settings->key_wave];
    const int32_t reach = abr_round(SLOPE_SHARE * fall_ms * settings->rate_hz / 1000.0f);
    const abr_span span = taken->span;
    int8_t *values = taken->values;
    const int32_t first = abr_clamp(recorded.first + reach, span.first, span.end);
    const int32_t end = abr_clamp(recorded.end - reach, first, span.end);
    for (int32_t i = span.first; i < first; i++)
        values[i] = slope_near_edge(shape, recorded, i, reach);
    for (int32_t i = first; i < end; i++)
        values[i] = (int8_t)((shape[i + reach] - shape[i - reach]) / 2);
    for (int32_t i = end; i < span.end; i++) values[i] = slope_near_edge(shape, recorded, i, reach);
}

static void autocorrelate(slopes *taken) {
    const int8_t *values = taken->values + taken->span.first;
    const int32_t count = taken->span.end - taken->span.first;
    for (int32_t lag = 0; lag <= LAGS; lag++) {
        taken->autocorrelation[lag] =
            lag < count ? (float)abr_dot(values, values + lag, count - lag) : 0.0f;
    }
}

/* Fades those of the points that are near an end of the whole pattern. */
static void fade(int8_t *values, abr_span points, abr_span whole) {
    for (int32_t i = points.first; i < points.end; i++) {
        const int32_t inside = abr_min(abr_min(i - whole.first + 1, whole.end - i), FADE_POINTS);
        values[i] = (int8_t)(values[i] * inside / FADE_POINTS);
    }
}

/* The neighbour's slopes around its key wave, where its response is if it has one. */
static void take_pattern(const abr_settings *settings, const abr_neighbour *neighbour,
                         slopes *pattern) {
    const float per_ms = settings->rate_hz / 1000.0f;
    const float before_ms =
        BEFORE_FIRST_WAVE_MS + BEFORE_EACH_LATER_WAVE_MS * (float)settings->key_wave;
    const int32_t from = abr_round(neighbour->key_position - before_ms * per_ms) - FADE_POINTS / 2;
    const int32_t end =
        abr_round(neighbour->key_position + AFTER_KEY_WAVE_MS * per_ms) + FADE_POINTS / 2;
    const abr_span recorded = abr_shape_span(neighbour->trace);
    pattern->span = (abr_span){abr_max(from, recorded.first), abr_min(end, recorded.end)};
    take_slopes(settings, neighbour->trace, pattern);
    const int32_t middle = abr_clamp(from + FADE_POINTS, pattern->span.first, pattern->span.end);
    const abr_span whole = {from, end};
    fade(pattern->values, (abr_span){pattern->span.first, middle}, whole);
    fade(pattern->values, (abr_span){abr_max(middle, end - FADE_POINTS), pattern->span.end}, whole);
    autocorrelate(pattern);
}

/* Of their product at two delays that are `gap` (0 or 1) apart, if the trace's phases were random.
 * It follows from the two autocorrelations (Bartlett 1946), so no random copy need be made. */
static float chance_covariance(const slopes *own, const slopes *pattern, int32_t gap) {
    const float *of_own = own->autocorrelation, *of_pattern = pattern->autocorrelation;
    float sum = of_pattern[0] * of_own[gap];
    for (int32_t lag = 1; lag < LAGS; lag++) {
        const float fade = abr_minf(1.0f, 2.0f * (float)(LAGS - lag) / (float)LAGS);
        sum += fade * of_pattern[lag] * (of_own[lag + gap] + of_own[lag - gap]);
    }
    return sum / (float)(own->span.end - own->span.first);
}

static int32_t best_product(const slopes *own, const slopes *pattern, abr_span delays) {
    int32_t best = INT32_MIN;
    for (int32_t delay = delays.first; delay < delays.end; delay++) {
        const int32_t first = abr_max(pattern->span.first, own->span.first - delay);
        const int32_t end = abr_min(pattern->span.end, own->span.end - delay);
        const int32_t product =
            first < end ? abr_dot(pattern->values + first, own->values + first + delay, end - first)
                        : 0;
        best = abr_max(best, product);
    }
    return best;
}

/* The delays that the step in level allows. */
static abr_span allowed_delays(const abr_settings *settings, float louder_db) {
    const float jitter = settings->jitter_ms * settings->rate_hz / 1000.0f;
    const float longest = jitter * abr_usual_delay(abr_minf(abr_absf(louder_db), MAX_DROP_DB));
    const int32_t reach = abr_min(abr_ceil(longest), (int32_t)settings->length);
    /* One point in the wrong direction is allowed too. */
    return louder_db > 0.0f ? (abr_span){.first = -1, .end = reach + 1}
                            : (abr_span){.first = -reach, .end = 2};
}

/* Gives the chance that noise with the trace's spectrum matches the pattern as well. */
static float test_match(const slopes *own, const slopes *pattern, abr_span delays, float *match) {
    const float variance = chance_covariance(own, pattern, 0);
    if (variance < 1.0f) return 1.0f;
    const float z_score = (float)best_product(own, pattern, delays) / abr_sqrt(variance);
    *match = z_score;
    /* Each delay is another try: add the expected upward crossings of the score (Rice 1945). */
    const float radians = abr_sqrt(2.0f * (1.0f - chance_covariance(own, pattern, 1) / variance));
    const float cycles = radians * (float)(delays.end - 1 - delays.first) / ABR_TWO_PI;
    const float height = abr_maxf(z_score, 0.0f);
    return abr_minf(1.0f, abr_normal_tail(z_score) + cycles * abr_exp(-0.5f * height * height));
}

/* An F test of the average against its repeats' scatter, through Fisher's z. */
static float test_repeats(const abr_trace *trace) {
    const abr_span span = abr_shape_span(trace);
    const float freedom = (float)(span.end - span.first) / POINTS_PER_FREEDOM;
    const float of_average = 1.0f / freedom;
    const float of_scatter = of_average / (float)trace->repeats;
    const float noise_share = abr_minf(trace->noise / trace->rms, MAX_RATIO);
    const float log_ratio = -abr_log(abr_maxf(noise_share, 1.0f / MAX_RATIO));
    const float mean = 0.5f * (of_scatter - of_average);
    return abr_normal_tail((log_ratio - mean) / abr_sqrt(0.5f * (of_average + of_scatter)));
}

/* Fisher's method, for two independent tests. */
static float combined(float p_value, float other) {
    const float product = abr_maxf(p_value * other, MIN_P_VALUE);
    return abr_minf(1.0f, product * (1.0f - abr_log(product)));
}

abr_evidence abr_weigh_evidence(const abr_settings *settings, const abr_trace *trace,
                                const abr_neighbour *neighbours, uint32_t count, int8_t *work) {
    abr_evidence evidence = {.p_value = 1.0f, .noise = abr_measure_noise(settings, trace)};
    slopes own = {.values = work, .span = abr_shape_span(trace)};
    slopes pattern = {.values = work + settings->length};
    take_slopes(settings, trace, &own);
    autocorrelate(&own);
    for (uint32_t i = 0; i < count; i++) {
        const float share = count == 1                   ? 1.0f
                            : i == ABR_NEAREST_NEIGHBOUR ? NEAREST_SHARE
                                                         : 1.0f - NEAREST_SHARE;
        take_pattern(settings, neighbours + i, &pattern);
        const abr_span delays = allowed_delays(settings, neighbours[i].louder_db);
        const float p_value = test_match(&own, &pattern, delays, evidence.matches + i);
        evidence.p_value = abr_minf(evidence.p_value, p_value / share);
    }
    if (trace->repeats) {
        const float of_repeats = test_repeats(trace);
        evidence.p_value = count ? combined(evidence.p_value, of_repeats) : of_repeats;
    }
    return evidence;
}

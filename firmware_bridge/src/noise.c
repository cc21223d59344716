#include "maths.h"

#include "noise.h"

enum { STRETCH_POINTS = 32, STRETCH_STEP = 8 }; /* on the network's grid */
/* On noise alone, a short stretch without its line reads low by these factors. The quietest of
 * several reads lower still. */
#define MARGIN_BIAS 1.5f
#define BASELINE_BIAS 1.7f
#define QUIETEST_STRETCH_BIAS 2.1f
#define ROUNDING_VARIANCE 0.083f /* 1/12, from rounding a shape: it hides any less noise */
#define BASELINE_ADVANTAGE 2.0f  /* how many times quieter a baseline must be to be preferred */

/* Integer sums, which compilers may reorder. They are small enough to be exact as floats. */
static float variance_of_stretch(const int8_t *shape, int32_t count) {
    int32_t values = 0, moment = 0, squares = 0;
    for (int32_t i = 0; i < count; i++) {
        values += shape[i];
        moment += shape[i] * (int16_t)(2 * i - count + 1);
        squares += shape[i] * shape[i];
    }
    const abr_line_sums sums = {
        .values = (float)values, .moment = (float)moment, .squares = (float)squares};
    return abr_variance_about_line(sums, count);
}

/* A response does not fill the window, so its quietest stretch is nearly all noise. */
static float quietest_stretch_rms(const abr_settings *settings, const abr_trace *trace) {
    const int8_t *shape = abr_trace_shape(settings, trace);
    const abr_span span = abr_shape_span(trace);
    const int32_t width = abr_min(STRETCH_POINTS, span.end - span.first);
    float least = FLT_MAX;
    for (int32_t from = span.end - width; from >= span.first; from -= STRETCH_STEP)
        least = abr_minf(least, variance_of_stretch(shape + from, width));
    return trace->shape_unit * abr_sqrt(abr_maxf(least, ROUNDING_VARIANCE));
}

/* A loud response can fill a short window. A baseline is too short to be preferred otherwise. */
static float noise_within(const abr_settings *settings, const abr_trace *trace) {
    const float of_stretch = QUIETEST_STRETCH_BIAS * quietest_stretch_rms(settings, trace);
    const float of_baseline = BASELINE_BIAS * trace->margins.baseline;
    const int prefers_baseline =
        of_baseline > 0.0f && BASELINE_ADVANTAGE * of_baseline < of_stretch;
    return prefers_baseline ? of_baseline : of_stretch;
}

float abr_measure_noise(const abr_settings *settings, const abr_trace *trace) {
    if (trace->repeats) return trace->noise;
    const abr_margins margins = trace->margins;
    float noise = MARGIN_BIAS * (margins.before > 0.0f ? margins.before : margins.after);
    if (noise == 0.0f) noise = noise_within(settings, trace);
    return abr_minf(noise, trace->rms);
}

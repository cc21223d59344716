/* What a series keeps of one level, so that it can be analysed again with a new reference. */
#ifndef ABR_TRACE_H
#define ABR_TRACE_H

#include "margins.h"

/* Followed by two arrays. The points are the unsmoothed average on the trace grid, in int16 to
 * halve the memory. The shape is what the networks see: detrended, smoothed, on the network's
 * grid, and scaled to fill the range of int8. */
typedef struct abr_trace {
    abr_span span;
    float weight;     /* the sweeps averaged so far */
    float point_unit; /* the value of one count of the points */
    float shape_unit; /* the same for the shape; 0 if the trace is flat */
    uint32_t repeats; /* waveforms beyond the first */
    float noise;      /* the RMS left in the shape, judged by how those differed */
    float rms;        /* of the shape, in the waveforms' unit */
    abr_margins margins;
} abr_trace;

enum { ABR_SMOOTHING_REACH = 11 }; /* points on each side */

static inline uint32_t abr_trace_size(const abr_settings *settings) {
    const uint32_t bytes_per_shape_point =
        ABR_POINTS_PER_SHAPE_POINT * sizeof(int16_t) + sizeof(int8_t);
    const uint32_t size = (uint32_t)sizeof(abr_trace) + bytes_per_shape_point * settings->length;
    const uint32_t alignment = sizeof(float);
    return (size + (alignment - 1)) & ~(alignment - 1);
}

/* The floats of scratch space that the calls below need: a shape, then the points with room for
 * the filter on each side. */
static inline uint32_t abr_trace_work_count(const abr_settings *settings) {
    return (1 + ABR_POINTS_PER_SHAPE_POINT) * settings->length + 2 * ABR_SMOOTHING_REACH;
}

static inline const int16_t *abr_trace_points(const abr_trace *trace) {
    return (const int16_t *)(const void *)(trace + 1);
}

static inline const int8_t *abr_trace_shape(const abr_settings *settings, const abr_trace *trace) {
    return (const int8_t *)(abr_trace_points(trace) + abr_trace_length(settings));
}

static inline abr_span abr_halved_span(abr_span span) {
    return (abr_span){(span.first + 1) / 2, (span.end + 1) / 2};
}

static inline abr_span abr_shape_span(const abr_trace *trace) {
    return abr_halved_span(trace->span);
}

static inline int abr_trace_is_flat(const abr_trace *trace) { return trace->shape_unit == 0.0f; }

/* A waveform on the trace grid. */
typedef struct abr_incoming {
    float *values; /* room for abr_trace_work_count */
    abr_span span;
    float weight;
    abr_margins margins;
} abr_incoming;

/* Averages a waveform into the trace, which starts as zeros, and renews the shape. It overwrites
 * the waveform's values, and `spare`, which is as long as the points. */
void abr_trace_add(const abr_pack *pack, abr_trace *trace, abr_incoming incoming, int16_t *spare);

/* Whether two traces are the same but for rounding. */
int abr_traces_are_copies(const abr_settings *settings, const abr_trace *a, const abr_trace *b);

/* The points around `point`, low-passed as the shape is, up to a constant factor. */
float abr_trace_smoothed(const abr_trace *trace, int32_t point);

#endif

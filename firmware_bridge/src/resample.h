/* Takes a host's waveform onto the trace grid: the model's window at twice the network's rate. */
#ifndef ABR_RESAMPLE_H
#define ABR_RESAMPLE_H

#include "pack.h"

/* The points [first, end) of a grid that a recording covers. */
typedef struct abr_span {
    int32_t first, end;
} abr_span;

/* The trace grid is this much finer than the network's. The filters rely on the value. */
enum { ABR_POINTS_PER_SHAPE_POINT = 2 };

static inline int32_t abr_trace_length(const abr_settings *settings) {
    return ABR_POINTS_PER_SHAPE_POINT * (int32_t)settings->length;
}

static inline float abr_trace_per_ms(const abr_settings *settings) {
    return settings->rate_hz / (1000.0f / (float)ABR_POINTS_PER_SHAPE_POINT);
}

static inline uint32_t abr_sample_size(uint32_t format) {
    return format == ABR_FORMAT_INT16 ? sizeof(int16_t) : sizeof(int32_t);
}

ABR_INLINE float abr_sample_at(const void *samples, uint32_t format, int32_t index) {
    switch (format) {
    case ABR_FORMAT_INT16: return (float)((const int16_t *)samples)[index];
    case ABR_FORMAT_INT32: return (float)((const int32_t *)samples)[index];
    default: return ((const float *)samples)[index];
    }
}

/* The floats that abr_resample needs: the points, then one point's weights. */
uint32_t abr_resample_work_count(const abr_settings *settings);

/* For a checked waveform. Fills the returned span of `values`, scaled, up to a constant offset. */
abr_span abr_resample(const abr_settings *settings, const abr_waveform *waveform, float *values);

#endif

#include "maths.h"

#include "peaks.h"

enum { HEAT_REACH = 3 };    /* points on each side of the hottest that set the position */
#define COLD_LOGITS (-8.0f) /* this far under the hottest, a point no longer counts */

typedef struct heat_peak {
    float position, focus;
} heat_peak;

/* A soft argmax around the hottest point alone, so that a rival peak cannot pull the mark. */
static heat_peak find_heat_peak(const float *heat, int32_t stride, abr_span span) {
    int32_t hottest = span.first;
    float top = heat[hottest * stride];
    for (int32_t i = span.first; i < span.end; i++) {
        if (heat[i * stride] > top) top = heat[(hottest = i) * stride];
    }
    float near = 0.0f, far = 0.0f, moment = 0.0f;
    for (int32_t i = span.first; i < span.end; i++) {
        const float logit = heat[i * stride] - top;
        if (logit < COLD_LOGITS) continue;
        const float weight = abr_exp(logit);
        if (i < hottest - HEAT_REACH || i > hottest + HEAT_REACH) {
            far += weight;
        } else {
            near += weight;
            moment += weight * (float)(i - hottest);
        }
    }
    return (heat_peak){(float)hottest + moment / near, near / (near + far)};
}

/* For a network that regresses the position, as a share of the window from its middle. */
static heat_peak read_position(const abr_settings *settings, float output, abr_span span) {
    const float position = (output + 0.5f) * (float)settings->length;
    return (heat_peak){abr_minf(abr_maxf(position, (float)span.first), (float)(span.end - 1)),
                       1.0f};
}

/* People mark the visible peak, so climb to it if it is near. A shoulder keeps its mark. */
static float snap_to_peak(const abr_trace *trace, float position, float reach) {
    int32_t point = abr_clamp(abr_round(position), trace->span.first + 1, trace->span.end - 2);
    float before = abr_trace_smoothed(trace, point - 1), here = abr_trace_smoothed(trace, point);
    float after = abr_trace_smoothed(trace, point + 1);
    while (before > here || after > here) {
        const int32_t step = after > before ? 1 : -1;
        point += step;
        if (point <= trace->span.first || point >= trace->span.end - 1) return position;
        if (abr_absf((float)point - position) > reach + 1.0f) return position;
        const float next = abr_trace_smoothed(trace, point + step);
        if (step > 0) before = here, here = after, after = next;
        else after = here, here = before, before = next;
    }
    const float curvature = (here - before) + (here - after);
    const float peak =
        (float)point + (curvature > 0.0f ? 0.5f * (after - before) / curvature : 0.0f);
    /* The pull fades over the outer half of the reach, so that no small change makes a jump. */
    const float distance = abr_absf(peak - position);
    if (distance >= reach) return position;
    return position + (peak - position) * abr_minf(1.0f, 2.0f * (reach - distance) / reach);
}

static abr_wave measure_wave(const abr_settings *settings, const abr_trace *trace, uint32_t wave,
                             float grid_position) {
    const int16_t *points = abr_trace_points(trace);
    const float per_ms = abr_trace_per_ms(settings);
    const float position = snap_to_peak(trace, 2.0f * grid_position, settings->snap_ms * per_ms);
    const int32_t last = trace->span.end - 1;
    const int32_t before = abr_clamp(abr_floor(position), trace->span.first, last - 1);
    const int32_t peak = before + (points[before + 1] > points[before]);
    const int32_t end = abr_min(last, peak + abr_round(settings->trough_ms[wave] * per_ms));
    int32_t trough = peak;
    for (int32_t i = peak; i <= end; i++) {
        if (points[i] < points[trough]) trough = i;
    }
    return (abr_wave){.found = 1,
                      .latency_ms = settings->start_ms + position / per_ms,
                      .trough_ms = settings->start_ms + (float)trough / per_ms,
                      .amplitude = (float)(points[peak] - points[trough]) * trace->point_unit};
}

/* The key wave is trusted most, so any wave on the wrong side of it is dropped. */
static int is_in_order(const abr_settings *settings, const abr_wave *waves, uint32_t wave) {
    const uint32_t key = settings->key_wave;
    const int32_t inward = wave < key ? 1 : -1;
    uint32_t neighbour = wave;
    do neighbour = (uint32_t)((int32_t)neighbour + inward);
    while (!waves[neighbour].found);
    return (waves[neighbour].latency_ms - waves[wave].latency_ms) * (float)inward >
           settings->snap_ms;
}

void abr_find_marks(const abr_settings *settings, const abr_trace *trace, const float *output,
                    abr_marks *marks) {
    const uint32_t channels = abr_wave_channel(settings, ABR_WAVE_COUNT), key = settings->key_wave;
    const float *logits = output + settings->heat_length * channels;
    const abr_span span = abr_shape_span(trace);
    memset(marks, 0, sizeof *marks);
    memcpy(marks->logits, logits, sizeof marks->logits);
    for (uint32_t turn = 0; turn < ABR_WAVE_COUNT; turn++) {
        const uint32_t wave = turn <= key ? key - turn : turn; /* outwards from the key wave */
        const uint32_t channel = abr_wave_channel(settings, wave);
        if (!(settings->waves >> wave & 1u)) continue;
        if (wave != key && logits[ABR_LOGIT_COUNT + channel] <= 0.0f) continue;
        const heat_peak peak = settings->heat_length == 1
                                   ? read_position(settings, output[channel], span)
                                   : find_heat_peak(output + channel, (int32_t)channels, span);
        marks->waves[wave] = measure_wave(settings, trace, wave, peak.position);
        if (wave == key) {
            marks->position = peak.position;
            marks->focus = peak.focus;
        } else if (peak.focus < 0.5f || !is_in_order(settings, marks->waves, wave)) {
            memset(&marks->waves[wave], 0, sizeof(abr_wave));
        }
    }
}

/* Artefact rejection. It sees rows before the filter, which would shrink a spike. */
#include "../maths.h"

#include "averager.h"

#define NEAR_EXTREME 0.03125f /* of the row's range */
/* Clipping needs this many samples on the extreme value, and one more for each hundred. */
enum { MIN_CLIPPED = 4, SAMPLES_PER_EXTRA_CLIPPED = 100 };
enum { CLIPPED_PILE_RATIO = 3 }; /* samples on the extreme, for each one on the next value */

ABR_TILE void convert_format(const abr_protocol *protocol, const uint32_t format, const void *row,
                             float *microvolts) {
    const float scale = protocol->scale;
    for (int32_t i = 0; i < (int32_t)protocol->sample_count; i++) {
        microvolts[i] = abr_sample_at(row, format, i) * scale;
    }
}

static void convert(const abr_protocol *protocol, const void *row, float *microvolts) {
    switch (protocol->format) {
    case ABR_FORMAT_INT16: convert_format(protocol, ABR_FORMAT_INT16, row, microvolts); break;
    case ABR_FORMAT_INT32: convert_format(protocol, ABR_FORMAT_INT32, row, microvolts); break;
    default: convert_format(protocol, ABR_FORMAT_FLOAT32, row, microvolts);
    }
}

/* Clipping piles samples up on one value, wherever the amplifier's limit lies. A true peak has more
 * samples near its top than on it; or, if the counts are coarse, many on the next value. */
static int is_clipped(const float *samples, uint32_t count, float extreme, float margin) {
    uint32_t on = 0, near = 0, on_next = 0;
    float next_gap = FLT_MAX;
    for (uint32_t i = 0; i < count; i++) on += samples[i] == extreme;
    if (on < MIN_CLIPPED + count / SAMPLES_PER_EXTRA_CLIPPED) return 0;
    for (uint32_t i = 0; i < count; i++) {
        const float gap = abr_absf(samples[i] - extreme);
        if (gap == 0.0f) continue;
        if (gap < next_gap) {
            next_gap = gap;
            on_next = 0;
        }
        on_next += gap == next_gap;
        near += gap < margin;
    }
    return on > near && on > CLIPPED_PILE_RATIO * on_next;
}

uint32_t abr_screen_row(const abr_averager *averager, const void *row, float *microvolts) {
    const abr_protocol *protocol = &averager->protocol;
    const uint32_t count = protocol->sample_count;
    const abr_span blank = averager->blank;
    convert(protocol, row, microvolts);
    for (int32_t i = blank.first; i < blank.end; i++) microvolts[i] = microvolts[blank.end];

    const float first = microvolts[0];
    float low = first, high = first, sum = 0.0f;
    for (uint32_t i = 0; i < count; i++) {
        if (microvolts[i] < low) low = microvolts[i];
        if (microvolts[i] > high) high = microvolts[i];
        sum += microvolts[i] - first;
    }
    const float mean = first + sum / (float)count;
    const float margin = NEAR_EXTREME * (high - low);
    if (!abr_within(mean, -ABR_MAX_MAGNITUDE, ABR_MAX_MAGNITUDE)) return ABR_REJECTED_INVALID;
    if (high - low <= protocol->flat_uv) return ABR_REJECTED_FLAT;
    if (abr_maxf(high - mean, mean - low) > protocol->reject_uv) return ABR_REJECTED_ARTEFACT;

    const float *after = microvolts + blank.end;
    const uint32_t rest = count - (uint32_t)blank.end;
    if (is_clipped(after, rest, high, margin) || is_clipped(after, rest, low, margin)) {
        return ABR_REJECTED_CLIPPED;
    }
    for (uint32_t i = 0; i < count; i++) microvolts[i] -= mean;
    return ABR_ACCEPTED;
}

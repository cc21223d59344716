/* Artefact rejection. It sees rows before the filter, which would shrink a spike. */
#include "../maths.h"

#include "averager.h"

#define NEAR_EXTREME 0.125f /* of the row's range */
enum { MIN_CLIPPED = 4 };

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
 * samples near its top than on it. */
typedef struct pile {
    uint32_t on, near;
} pile;

static int is_clipped(pile extreme, uint32_t count) {
    return extreme.on >= MIN_CLIPPED + count / 100 && 2 * extreme.on > extreme.near;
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
    const float mean = first + sum / (float)count, margin = NEAR_EXTREME * (high - low);
    if (!abr_within(mean, -ABR_MAX_MAGNITUDE, ABR_MAX_MAGNITUDE)) return ABR_REJECTED_INVALID;
    if (high - low <= protocol->flat_uv) return ABR_REJECTED_FLAT;
    if (abr_maxf(high - mean, mean - low) > protocol->reject_uv) return ABR_REJECTED_ARTEFACT;

    pile top = {0, 0}, bottom = {0, 0};
    for (uint32_t i = (uint32_t)blank.end; i < count; i++) {
        const float x = microvolts[i];
        if (x > high - margin) top.near++, top.on += x == high;
        else if (x < low + margin) bottom.near++, bottom.on += x == low;
    }
    if (is_clipped(top, count) || is_clipped(bottom, count)) return ABR_REJECTED_CLIPPED;
    for (uint32_t i = 0; i < count; i++) microvolts[i] -= mean;
    return ABR_ACCEPTED;
}

/* It sees rows before the filter, which would shrink a spike. */
#include "../maths.h"

#include "screen.h"

#define NEAR_EXTREME 0.03125f /* of the row's range */
/* Clipping needs this many samples on the extreme value, and one more for each hundred. */
enum { MIN_CLIPPED = 4, SAMPLES_PER_EXTRA_CLIPPED = 100 };
enum { CLIPPED_PILE_RATIO = 3 }; /* samples on the extreme, for each one on the next value */
/* A dropout holds one value for this long, in a row that otherwise changes at most samples. */
#define DROPOUT_MS 0.5f
enum { MIN_DROPOUT_SAMPLES = 12 };
#define SUDDEN_FALL 8.0f       /* in variance, from the recent rows' */
#define RECENT_SHARE 0.125f    /* of each row, in the recent variance */
#define MAX_RECENT_RATIO 16.0f /* to the least variance, so that a burst is soon forgotten */
/* In the mean of more sweeps than this, the response may decide the fine detail. */
enum { MAX_SWEEPS_OF_A_NOISY_ROW = 8 };

ABR_INLINE void convert_format(const abr_protocol *protocol, const uint32_t format, const void *row,
                               uint32_t count, float *microvolts) {
    const float scale = protocol->scale;
    for (int32_t i = 0; i < (int32_t)count; i++) {
        microvolts[i] = abr_sample_at(row, format, i) * scale;
    }
}

void abr_to_microvolts(const abr_protocol *protocol, const void *row, uint32_t count,
                       float *microvolts) {
    switch (protocol->format) {
    case ABR_FORMAT_INT16:
        convert_format(protocol, ABR_FORMAT_INT16, row, count, microvolts);
        break;
    case ABR_FORMAT_INT32:
        convert_format(protocol, ABR_FORMAT_INT32, row, count, microvolts);
        break;
    default: convert_format(protocol, ABR_FORMAT_FLOAT32, row, count, microvolts);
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

static int is_interrupted(const float *samples, uint32_t count, float sample_rate_hz) {
    uint32_t run = 0, longest = 0, last_held = 0, changes = count - 1;
    for (uint32_t i = 1; i < count; i++) {
        if (samples[i] != samples[i - 1]) continue;
        run = last_held + 1 == i ? run + 1 : 1;
        if (run > longest) longest = run;
        last_held = i;
        changes--;
    }
    const int32_t least = abr_ceil(DROPOUT_MS * sample_rate_hz / 1000.0f);
    return (int32_t)longest >= abr_max(least, MIN_DROPOUT_SAMPLES) &&
           4 * changes >= 3 * (count - 1 - longest);
}

static float variance_of(const float *samples, uint32_t count) {
    float sum = 0.0f, squares = 0.0f;
    for (uint32_t i = 0; i < count; i++) {
        const float deviation = samples[i] - samples[0];
        sum += deviation;
        squares += deviation * deviation;
    }
    return abr_maxf(squares - sum * sum / (float)count, 0.0f) / (float)count;
}

/* A muted or shorted input still has the amplifier's own noise, so it is not flat. A calm subject's
 * sweeps also dip under the limit, but neither for long nor far under the others. */
static int is_too_quiet(abr_averager *averager, float row_variance) {
    const abr_protocol *protocol = &averager->protocol;
    const float least = protocol->least_rms_uv * protocol->least_rms_uv;
    const float variance = row_variance * (float)protocol->sweeps_per_row;
    const float recent = averager->recent_variance;
    if (variance < least && recent >= least && variance * SUDDEN_FALL < recent) return 1;
    const float bounded = abr_minf(variance, MAX_RECENT_RATIO * least);
    averager->recent_variance =
        recent > 0.0f ? recent + RECENT_SHARE * (bounded - recent) : bounded;
    return variance < least && averager->recent_variance < least;
}

/* What the hardware did to a row that is no artefact. */
static uint32_t find_fault(abr_averager *averager, const float *microvolts) {
    const abr_protocol *protocol = &averager->protocol;
    const float *window = microvolts + averager->window.first;
    const uint32_t length = abr_window_length(averager), blanked = (uint32_t)averager->blank.end;
    if (is_interrupted(window, length, protocol->sample_rate_hz)) return ABR_ROW_INTERRUPTED;
    if (is_too_quiet(averager, variance_of(window, length))) return ABR_ROW_QUIET;
    const int is_repeated =
        abr_repeats_note(&averager->repeats, microvolts + blanked, protocol->sample_count - blanked,
                         protocol->sweeps_per_row <= MAX_SWEEPS_OF_A_NOISY_ROW);
    return is_repeated ? ABR_ROW_REPEATED : ABR_ROW_ACCEPTED;
}

uint32_t abr_screen_row(abr_averager *averager, float *microvolts) {
    const abr_protocol *protocol = &averager->protocol;
    const uint32_t count = protocol->sample_count;
    const abr_span blank = averager->blank;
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
    const uint32_t verdict = find_fault(averager, microvolts);
    for (uint32_t i = 0; i < count; i++) microvolts[i] -= mean;
    return verdict;
}

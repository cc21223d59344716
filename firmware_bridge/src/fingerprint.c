#include "maths.h"

#include "bounds.h"
#include "fingerprint.h"

#define ROUNDING_RMS 0.3f      /* of the step: rounding errors are uniform, so 1 / sqrt(12) */
#define SLACK_COUNTS 1.2f      /* for the fingerprints' own rounding, and for significant digits */
#define SMALLEST_MEAN 1e-25f   /* under this, a waveform is flat and matches no other */
#define PRINT_FROM_SHARE 0.25f /* of the shortest window */
enum { STEP_SAMPLES = 256 };   /* in the middle of a waveform, searched for the smallest step */

/* The smallest change from one sample to the next shows how coarsely they were rounded. */
static float smallest_step(const abr_waveform *waveform) {
    const uint32_t format = waveform->format;
    const int32_t count = abr_min((int32_t)waveform->sample_count, STEP_SAMPLES);
    const int32_t first = ((int32_t)waveform->sample_count - count) / 2;
    uint32_t least = UINT32_MAX; /* a step's bits less one, so that no step at all sorts last */
    float previous = abr_sample_at(waveform->samples, format, first);
    for (int32_t i = first + 1; i < first + count; i++) {
        const float sample = abr_sample_at(waveform->samples, format, i);
        least = abr_min_count(least, (uint32_t)abr_magnitude_bits(sample - previous) - 1);
        previous = sample;
    }
    return abr_from_bits(least + 1) * abr_absf(waveform->scale);
}

/* From a time that every waveform covers, so that a copy with a shorter window matches too. It is
 * past the stimulus artefact, which true replicates share. */
static abr_span printed_span(const abr_settings *settings, abr_span span) {
    const float per_ms = abr_trace_per_ms(settings);
    const int32_t first =
        abr_round((PRINT_FROM_SHARE * settings->min_end_ms - settings->start_ms) * per_ms);
    const int32_t end =
        abr_round((settings->min_end_ms - ABR_END_SLACK_MS - settings->start_ms) * per_ms);
    return (abr_span){abr_max(span.first, first), abr_min(span.end, end)};
}

abr_fingerprint abr_take_fingerprint(const abr_settings *settings, const abr_waveform *waveform,
                                     const float *values, abr_span span, uint8_t slot) {
    const abr_span printed = printed_span(settings, span);
    const int32_t width = (printed.end - printed.first) / ABR_FINGERPRINT_BLOCKS;
    float means[ABR_FINGERPRINT_BLOCKS] = {0};
    float middle = 0.0f, largest = 0.0f;
    for (int32_t block = 0; block < ABR_FINGERPRINT_BLOCKS; block++) {
        for (int32_t i = 0; i < width; i++)
            means[block] += values[printed.first + block * width + i];
        means[block] /= (float)abr_max(width, 1);
        middle += means[block] / (float)ABR_FINGERPRINT_BLOCKS;
    }
    for (int32_t block = 0; block < ABR_FINGERPRINT_BLOCKS; block++) {
        largest = abr_maxf(largest, abr_absf(means[block] - middle));
    }
    abr_fingerprint fingerprint = {.slot = slot};
    if (largest < SMALLEST_MEAN) return fingerprint;
    const float step = smallest_step(waveform);
    fingerprint.unit = abr_maxf(largest / (float)INT8_MAX, step / (float)ABR_BYTE_MAX);
    fingerprint.step = (uint8_t)abr_round(step / fingerprint.unit);
    for (int32_t block = 0; block < ABR_FINGERPRINT_BLOCKS; block++) {
        fingerprint.means[block] = (int8_t)abr_round((means[block] - middle) / fingerprint.unit);
    }
    return fingerprint;
}

static int differ_by_rounding(const abr_fingerprint *a, const abr_fingerprint *b) {
    if (a->unit == 0.0f || b->unit == 0.0f) return 0;
    const float unit = abr_maxf(a->unit, b->unit);
    const float scale_a = a->unit / unit, scale_b = b->unit / unit;
    const float step = abr_maxf(scale_a * (float)a->step, scale_b * (float)b->step);
    const float allowed = ROUNDING_RMS * step + SLACK_COUNTS;
    float distance = 0.0f;
    for (int32_t block = 0; block < ABR_FINGERPRINT_BLOCKS; block++) {
        const float gap = scale_a * (float)a->means[block] - scale_b * (float)b->means[block];
        distance += gap * gap;
    }
    return distance <= (float)ABR_FINGERPRINT_BLOCKS * allowed * allowed;
}

int abr_file_fingerprint(abr_fingerprints known, const abr_fingerprint *fingerprint) {
    for (uint32_t i = 0; i < *known.taken && i < known.capacity; i++) {
        const abr_fingerprint *other = known.items + i;
        if (other->slot == fingerprint->slot && differ_by_rounding(other, fingerprint)) return 0;
    }
    const uint32_t place = (*known.taken)++ % known.capacity;
    known.items[place] = *fingerprint;
    return 1;
}

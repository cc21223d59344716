#include "maths.h"

#include "inputs.h"

enum { MAX_DELAY = 8 }; /* grid points by which a quieter response may lag the next louder */

void abr_waveform_input(const abr_settings *settings, const abr_trace *trace,
                        const abr_trace *reference, int8_t *input) {
    const int8_t *shape = abr_trace_shape(settings, trace);
    const int8_t *reference_shape = abr_trace_shape(settings, reference);
    const int32_t length = (int32_t)settings->length;
    const abr_span span = abr_shape_span(trace);
    const float relative = trace->shape_unit / abr_maxf(trace->shape_unit, reference->shape_unit);
    const float ramp = 127.0f / (float)length;
    for (int32_t i = 0; i < length; i++, input += ABR_WAVEFORM_CHANNELS) {
        const int32_t recorded = (i >= span.first) & (i < span.end);
        input[0] = shape[i];
        input[1] = reference_shape[i];
        input[2] = (int8_t)abr_round((float)shape[i] * relative);
        input[3] = (int8_t)(recorded * (abr_round((float)i * ramp) + 64) - 64);
    }
}

static int32_t dot(const int8_t *a, const int8_t *b, int32_t count) {
    int32_t sum = 0;
    for (int32_t i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static float normalised(int32_t product, int32_t energy_a, int32_t energy_b) {
    if (energy_a <= 0 || energy_b <= 0) return 0.0f;
    return (float)product / abr_sqrt((float)energy_a * (float)energy_b);
}

/* The product of two shapes' slopes is a second difference of their products over delay. */
abr_likeness abr_compare(const abr_settings *settings, const abr_trace *trace,
                         const abr_trace *louder) {
    const int8_t *a = abr_trace_shape(settings, trace), *b = abr_trace_shape(settings, louder);
    const int32_t length = (int32_t)settings->length;
    int32_t products[MAX_DELAY + 3]; /* from a delay of -1 */
    products[0] = dot(a, b + 1, length - 1);
    for (int32_t delay = 0; delay <= MAX_DELAY + 1; delay++) {
        products[delay + 1] = dot(a + delay, b, length - delay);
    }
    int32_t best = INT32_MIN, best_slopes = INT32_MIN;
    for (const int32_t *at = products + 1; at <= products + 1 + MAX_DELAY; at++) {
        best = abr_max(best, *at);
        best_slopes = abr_max(best_slopes, 2 * at[0] - at[-1] - at[1]);
    }
    const int32_t energy_a = dot(a, a, length), energy_b = dot(b, b, length);
    return (abr_likeness){normalised(products[1], energy_a, energy_b),
                          normalised(best, energy_a, energy_b),
                          normalised(best_slopes, 2 * (energy_a - dot(a, a + 1, length - 1)),
                                     2 * (energy_b - dot(b, b + 1, length - 1)))};
}

/* From -1 where repeats show only noise, to 1 where they agree; 0 with none to compare. */
static float replication(const abr_trace *trace) {
    const float noise = abr_minf(trace->noise / trace->rms, 100.0f);
    const float doubled = 2.0f * noise * noise, repeats = (float)trace->repeats;
    return (1.0f - doubled) / (1.0f + doubled) * repeats / (repeats + 0.5f);
}

static void fill_row(abr_series *series, uint32_t index, int8_t *row) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const abr_entry *louder = index ? entry - 1 : entry;
    const abr_trace *trace = abr_series_trace(series, entry);
    const float amplitude = entry->marks.key_amplitude;
    const float position = entry->marks.candidates[settings->key_wave]->position;
    const float louder_position = louder->marks.candidates[settings->key_wave]->position;
    /* Each is scaled to fill about -2 to 2. The last is never 0, which tells a row from padding. */
    const float features[ABR_THRESHOLD_CHANNELS] = {
        replication(trace) * 2.0f,
        entry->marks.logits[ABR_LOGIT_RESPONSE] / 4.0f,
        entry->marks.logits[ABR_LOGIT_INVERTED] / 4.0f,
        entry->marks.focus * 2.0f - 1.0f,
        position / (float)settings->length * 4.0f - 2.0f,
        (position - louder_position) / (float)MAX_DELAY,
        entry->likeness.unshifted * 2.0f,
        entry->likeness.shifted * 2.0f,
        entry->likeness.slopes * 2.0f,
        trace->rms / (trace->rms + abr_series_trace(series, entries)->rms) * 4.0f - 2.0f,
        amplitude / trace->rms / 2.0f - 2.0f,
        (louder->level_db - entry->level_db) / 24.0f + 0.5f};
    for (int i = 0; i < ABR_THRESHOLD_CHANNELS; i++) {
        row[i] = (int8_t)abr_round(abr_minf(abr_maxf(features[i] * 64.0f, -127.0f), 127.0f));
    }
}

void abr_threshold_input(abr_series *series, uint32_t first, int8_t *input) {
    memset(input, 0, ABR_THRESHOLD_ROWS * ABR_THRESHOLD_CHANNELS);
    for (uint32_t row = 0; row < ABR_THRESHOLD_ROWS && first + row < series->usable; row++) {
        fill_row(series, first + row, input + row * ABR_THRESHOLD_CHANNELS);
    }
}

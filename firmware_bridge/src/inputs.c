#include "maths.h"

#include "inputs.h"

enum { OWN_CHANNEL, LOUDEST_CHANNEL, LOUDER_CHANNEL, TIME_CHANNEL };

static void fill_channel(abr_series *series, const abr_entry *entry, int8_t *channel) {
    const abr_settings *settings = abr_series_settings(series);
    const int8_t *shape = abr_trace_shape(settings, abr_series_trace(series, entry));
    for (uint32_t i = 0; i < settings->length; i++) channel[i * ABR_WAVEFORM_CHANNELS] = shape[i];
}

/* Version 1 has the level's own shape again, scaled down by its size relative to the loudest. */
static void fill_version_1_channel(abr_series *series, const abr_trace *trace, int8_t *channel) {
    const abr_settings *settings = abr_series_settings(series);
    const int8_t *shape = abr_trace_shape(settings, trace);
    const float loudest_unit = abr_series_trace(series, abr_series_entries(series))->shape_unit;
    const float relative = trace->shape_unit / abr_maxf(trace->shape_unit, loudest_unit);
    for (uint32_t i = 0; i < settings->length; i++) {
        channel[i * ABR_WAVEFORM_CHANNELS] = (int8_t)abr_round((float)shape[i] * relative);
    }
}

/* A ramp from 0 to 127, and -64 where nothing was recorded. */
static void fill_time_channel(int32_t length, abr_span span, int8_t *channel) {
    const float ramp = 127.0f / (float)length;
    for (int32_t i = 0; i < length; i++) {
        const int32_t recorded = (i >= span.first) & (i < span.end);
        channel[i * ABR_WAVEFORM_CHANNELS] =
            (int8_t)(recorded * (abr_round((float)i * ramp) + 64) - 64);
    }
}

void abr_waveform_input(abr_series *series, uint32_t index, int8_t *input) {
    const uint32_t length = abr_series_settings(series)->length;
    const abr_entry *loudest = abr_series_entries(series), *entry = loudest + index;
    const abr_trace *trace = abr_series_trace(series, entry);
    memset(input, 0, length * ABR_WAVEFORM_CHANNELS);
    fill_channel(series, entry, input + OWN_CHANNEL);
    fill_time_channel((int32_t)length, abr_shape_span(trace), input + TIME_CHANNEL);
    if (series->engine.pack->version == 1) {
        fill_channel(series, loudest, input + LOUDEST_CHANNEL);
        fill_version_1_channel(series, trace, input + LOUDER_CHANNEL);
    } else if (index > 0) {
        fill_channel(series, loudest, input + LOUDEST_CHANNEL);
        fill_channel(series, entry - 1, input + LOUDER_CHANNEL);
    }
}

/* From -1 where repeats show only noise, to 1 where they agree; 0 with none to compare. */
static float replication(const abr_trace *trace) {
    const float noise = abr_minf(trace->noise / trace->rms, 100.0f);
    const float doubled = 2.0f * noise * noise, repeats = (float)trace->repeats;
    return (1.0f - doubled) / (1.0f + doubled) * repeats / (repeats + 0.5f);
}

static void fill_row(abr_series *series, uint32_t index, float smallest_rms, int8_t *row) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const abr_entry *louder = index ? entry - 1 : entry;
    const abr_trace *trace = abr_series_trace(series, entry);
    const float loudest_rms = abr_series_trace(series, entries)->rms;
    const float louder_rms = abr_series_trace(series, louder)->rms;
    const float position = entry->marks.positions[settings->key_wave][0];
    const float louder_position = louder->marks.positions[settings->key_wave][0];
    /* Each is scaled to fill about -2 to 2. The step is never 0, which tells a row from padding. */
    const float features[ABR_FEATURE_COUNT] = {
        [ABR_FEATURE_REPLICATION] = replication(trace) * 2.0f,
        [ABR_FEATURE_RESPONSE] = entry->marks.logits[ABR_LOGIT_RESPONSE] / 4.0f,
        [ABR_FEATURE_INVERTED] = entry->marks.logits[ABR_LOGIT_INVERTED] / 4.0f,
        [ABR_FEATURE_FOCUS] = entry->marks.focus * 2.0f - 1.0f,
        [ABR_FEATURE_LATENCY] = position / (float)settings->length * 4.0f - 2.0f,
        [ABR_FEATURE_DELAY] = (position - louder_position) / (float)ABR_MAX_DELAY,
        [ABR_FEATURE_UNSHIFTED_LIKENESS] = entry->likeness.unshifted * 2.0f,
        [ABR_FEATURE_LIKENESS] = entry->likeness.shifted * 2.0f,
        [ABR_FEATURE_SLOPE_LIKENESS] = entry->likeness.slopes * 2.0f,
        [ABR_FEATURE_SIZE] = trace->rms / (trace->rms + loudest_rms) * 4.0f - 2.0f,
        [ABR_FEATURE_PROMINENCE] = entry->marks.key_amplitude / trace->rms / 2.0f - 2.0f,
        [ABR_FEATURE_STEP] = (louder->level_db - entry->level_db) / 24.0f + 0.5f,
        [ABR_FEATURE_MATCH] = entry->evidence.matches[0] / 2.5f,
        [ABR_FEATURE_SECOND_MATCH] = entry->evidence.matches[1] / 2.5f,
        [ABR_FEATURE_SIZE_OVER_SMALLEST] = 2.0f - smallest_rms / trace->rms * 4.0f,
        [ABR_FEATURE_SIZE_AGAINST_LOUDER] = trace->rms / (trace->rms + louder_rms) * 8.0f - 4.0f};
    for (uint32_t i = 0; i < abr_feature_count(series->engine.pack); i++) {
        row[i] = (int8_t)abr_round(abr_minf(abr_maxf(features[i] * 64.0f, -127.0f), 127.0f));
    }
}

void abr_threshold_input(abr_series *series, uint32_t first, int8_t *input) {
    const abr_entry *entries = abr_series_entries(series);
    const uint32_t width = abr_feature_count(series->engine.pack);
    float smallest_rms = FLT_MAX;
    for (uint32_t i = 0; i < series->usable; i++) {
        smallest_rms = abr_minf(smallest_rms, abr_series_trace(series, entries + i)->rms);
    }
    memset(input, 0, ABR_THRESHOLD_ROWS * width);
    for (uint32_t row = 0; row < ABR_THRESHOLD_ROWS && first + row < series->usable; row++) {
        fill_row(series, first + row, smallest_rms, input + row * width);
    }
}

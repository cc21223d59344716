#include "maths.h"

#include "inputs.h"

enum { OWN_CHANNEL, LOUDEST_CHANNEL, LOUDER_CHANNEL, TIME_CHANNEL };

/* In the time channel, where nothing was recorded. Elsewhere it is a ramp from 0 to INT8_MAX. */
enum { UNRECORDED_COUNTS = -64 };

/* The threshold network's features are scaled to fill about -FEATURE_REACH to FEATURE_REACH. These
 * scales are abr-edge's own. Each x_PER_UNIT is how much of x makes a feature of 1. */
#define FEATURE_REACH 2.0f
#define FEATURE_RANGE (2.0f * FEATURE_REACH)
#define FEATURE_COUNTS_PER_UNIT 64.0f /* in the int8 tensor */
#define LOGITS_PER_UNIT 4.0f
#define PROMINENCE_PER_UNIT 2.0f /* the key wave's amplitude over the trace's RMS */
#define MATCH_PER_UNIT 2.5f      /* standard deviations of chance */
#define STEP_DB_PER_UNIT 24.0f
#define STEP_OFFSET 0.5f         /* so that the step is never 0, which tells a row from padding */
#define NEIGHBOUR_SIZE_GAIN 8.0f /* for a share of two levels' RMS; equal sizes give 0 */

#define MAX_NOISE_SHARE 100.0f  /* of the trace's RMS */
#define HALF_TRUST_REPEATS 0.5f /* with this many repeats, their agreement would count half */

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

/* A ramp where there is a recording, else UNRECORDED_COUNTS, with no branch. */
ABR_INLINE int8_t time_counts(int32_t point, abr_span span, float counts_per_point) {
    const int32_t is_recorded = (point >= span.first) & (point < span.end);
    const int32_t ramp = abr_round((float)point * counts_per_point);
    return (int8_t)((-is_recorded & (ramp - UNRECORDED_COUNTS)) + UNRECORDED_COUNTS);
}

void abr_waveform_input(abr_series *series, uint32_t index, int8_t *input) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const abr_trace *trace = abr_series_trace(series, entry);
    const int8_t *own = abr_trace_shape(settings, trace);
    const int8_t *loudest = abr_trace_shape(settings, abr_series_trace(series, entries));
    const int8_t *louder =
        abr_trace_shape(settings, abr_series_trace(series, index ? entry - 1 : entry));
    const int is_version_1 = series->engine.pack->version == 1;
    /* The loudest level has none above it, so those channels are 0. Version 1 shows it itself. */
    const int8_t shown_bits = index > 0 || is_version_1 ? -1 : 0;
    const int32_t length = (int32_t)settings->length;
    const abr_span span = abr_shape_span(trace);
    const float counts_per_point = (float)INT8_MAX / (float)length;
    for (int32_t i = 0; i < length; i++) {
        int8_t *row = input + i * ABR_WAVEFORM_CHANNELS;
        row[OWN_CHANNEL] = own[i];
        row[LOUDEST_CHANNEL] = loudest[i] & shown_bits;
        row[LOUDER_CHANNEL] = louder[i] & shown_bits;
        row[TIME_CHANNEL] = time_counts(i, span, counts_per_point);
    }
    if (is_version_1) fill_version_1_channel(series, trace, input + LOUDER_CHANNEL);
}

/* From -1 where repeats show only noise, to 1 where they agree; 0 with none to compare. */
static float replication(const abr_trace *trace) {
    const float noise_share = abr_minf(trace->noise / trace->rms, MAX_NOISE_SHARE);
    const float doubled = 2.0f * noise_share * noise_share;
    const float repeats = (float)trace->repeats;
    return (1.0f - doubled) / (1.0f + doubled) * repeats / (repeats + HALF_TRUST_REPEATS);
}

/* Spreads 0 to 1 over a feature's range. */
static inline float share_feature(float share) { return share * FEATURE_RANGE - FEATURE_REACH; }

static inline int8_t feature_counts(float feature) {
    const float counts = feature * FEATURE_COUNTS_PER_UNIT;
    return (int8_t)abr_round(abr_minf(abr_maxf(counts, -(float)INT8_MAX), (float)INT8_MAX));
}

static void fill_row(abr_series *series, uint32_t index, float smallest_rms, int8_t *row) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const abr_entry *louder = index ? entry - 1 : entry;
    const abr_trace *trace = abr_series_trace(series, entry);
    const float loudest_rms = abr_series_trace(series, entries)->rms;
    const float louder_rms = abr_series_trace(series, louder)->rms;
    const float position = entry->marks.positions[settings->key_wave][ABR_HOTTEST];
    const float louder_position = louder->marks.positions[settings->key_wave][ABR_HOTTEST];
    const float features[ABR_FEATURE_COUNT] = {
        [ABR_FEATURE_REPLICATION] = replication(trace) * FEATURE_REACH,
        [ABR_FEATURE_RESPONSE] = entry->marks.logits[ABR_LOGIT_RESPONSE] / LOGITS_PER_UNIT,
        [ABR_FEATURE_INVERTED] = entry->marks.logits[ABR_LOGIT_INVERTED] / LOGITS_PER_UNIT,
        [ABR_FEATURE_FOCUS] = entry->marks.focus * 2.0f - 1.0f,
        [ABR_FEATURE_LATENCY] = share_feature(position / (float)settings->length),
        [ABR_FEATURE_DELAY] = (position - louder_position) / (float)ABR_MAX_DELAY,
        [ABR_FEATURE_UNSHIFTED_LIKENESS] = entry->likeness.unshifted * FEATURE_REACH,
        [ABR_FEATURE_LIKENESS] = entry->likeness.shifted * FEATURE_REACH,
        [ABR_FEATURE_SLOPE_LIKENESS] = entry->likeness.slopes * FEATURE_REACH,
        [ABR_FEATURE_SIZE] = share_feature(trace->rms / (trace->rms + loudest_rms)),
        [ABR_FEATURE_PROMINENCE] =
            entry->marks.key_amplitude / trace->rms / PROMINENCE_PER_UNIT - FEATURE_REACH,
        [ABR_FEATURE_STEP] = (louder->level_db - entry->level_db) / STEP_DB_PER_UNIT + STEP_OFFSET,
        [ABR_FEATURE_MATCH] = entry->evidence.matches[ABR_NEAREST_NEIGHBOUR] / MATCH_PER_UNIT,
        [ABR_FEATURE_SECOND_MATCH] = entry->evidence.matches[ABR_SECOND_NEIGHBOUR] / MATCH_PER_UNIT,
        [ABR_FEATURE_SIZE_OVER_SMALLEST] =
            FEATURE_REACH - smallest_rms / trace->rms * FEATURE_RANGE,
        [ABR_FEATURE_SIZE_AGAINST_LOUDER] =
            trace->rms / (trace->rms + louder_rms) * NEIGHBOUR_SIZE_GAIN -
            0.5f * NEIGHBOUR_SIZE_GAIN};
    for (uint32_t i = 0; i < abr_feature_count(series->engine.pack); i++) {
        row[i] = feature_counts(features[i]);
    }
}

void abr_threshold_input(abr_series *series, uint32_t first, int8_t *input) {
    const abr_entry *entries = abr_series_entries(series);
    const uint32_t width = abr_feature_count(series->engine.pack);
    float smallest_rms = FLT_MAX;
    for (uint32_t i = 0; i < series->usable; i++) {
        smallest_rms = abr_minf(smallest_rms, abr_series_trace(series, entries + i)->rms);
    }
    abr_memset(input, 0, ABR_THRESHOLD_ROWS * width);
    for (uint32_t row = 0; row < ABR_THRESHOLD_ROWS && first + row < series->usable; row++) {
        fill_row(series, first + row, smallest_rms, input + row * width);
    }
}

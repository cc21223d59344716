#include "maths.h"

#include "doubts.h"

#define GROWTH_RANGE_DB 20.0f    /* over this range a true response grows */
#define PLAIN_LOGIT 0.5f         /* over the sure one */
#define LOUD_DB 15.0f            /* over the threshold */
#define LATE_SHARE 0.38f         /* of the window: 8.1 ms for people, 4.2 ms for mice */
#define HINT_LOGIT (-4.5f)       /* of `mistimed`: enough when the wave is also late */
#define MIN_GROWTH 1.3f          /* of the key wave's amplitude times the trace's RMS */
#define SMALLEST_WAVE_UV 0.008f  /* at the best level; less means a unit 1000 times too small */
enum { MAX_FALL_PER_RISE = 10 }; /* around a wave I that is the right way up */

/* How far the key wave may move from one level to the next quieter before it counts as a jump, in
 * units of the species' jitter_ms. These limits are abr-edge's own. */
#define JUMP_EARLIER_JITTERS 1.0f
#define JUMP_LATER_JITTERS 2.0f
#define JUMP_LATER_JITTERS_PER_DB 0.12f
#define TELLING_SHIFT_JITTERS 0.5f /* over all the responses: this much can stand in for growth */

static float key_latency_ms(const abr_settings *settings, const abr_entry *entry) {
    return abr_position_ms(settings, abr_key_position(settings, entry));
}

static int grows(abr_series *series, const abr_entry *loud, const abr_entry *quiet) {
    const float rms_ratio =
        abr_series_trace(series, loud)->rms / abr_series_trace(series, quiet)->rms;
    return loud->marks.key_amplitude * rms_ratio >= MIN_GROWTH * quiet->marks.key_amplitude;
}

/* A quieter level's wave comes a little later. */
static int jumps(float shift_jitters, float drop_db) {
    return shift_jitters < -JUMP_EARLIER_JITTERS ||
           shift_jitters > JUMP_LATER_JITTERS + JUMP_LATER_JITTERS_PER_DB * drop_db;
}

/* Wave I rises before it falls. Upside down, its mark lands on the flat just before the plunge. */
static int starts_downward(abr_series *series, const abr_entry *entry) {
    const abr_settings *settings = abr_series_settings(series);
    if (settings->key_wave != ABR_WAVE_I || !(entry->marks.visible >> ABR_WAVE_I & 1u)) return 0;
    const abr_trace *trace = abr_series_trace(series, entry);
    const int8_t *shape = abr_trace_shape(settings, trace);
    const abr_span span = abr_shape_span(trace);
    const int32_t peak =
        abr_clamp(abr_round(abr_key_position(settings, entry)), span.first, span.end - 1);
    const int32_t reach = abr_round(settings->trough_ms[ABR_WAVE_I] * settings->rate_hz / 1000.0f);
    int32_t rise = 0, fall = 0;
    for (int32_t i = 1; i <= reach; i++) {
        rise = abr_max(rise, shape[peak] - shape[abr_max(peak - i, span.first)]);
        fall = abr_max(fall, shape[peak] - shape[abr_min(peak + i, span.end - 1)]);
    }
    return MAX_FALL_PER_RISE * rise < fall;
}

/* A series whose best trace is only just clear can lose its fainter levels in the noise. */
static int has_plain_level(abr_series *series, uint32_t count) {
    const abr_entry *entries = abr_series_entries(series);
    const float plain_logit = abr_series_settings(series)->sure_logit + PLAIN_LOGIT;
    for (uint32_t i = 0; i < count; i++) {
        if (entries[i].marks.logits[ABR_LOGIT_RESPONSE] >= plain_logit) return 1;
    }
    return 0;
}

/* Whether levels far under the threshold are in doubt more often than noise would have them. */
static int lingers(abr_series *series, uint32_t count) {
    const abr_entry *entries = abr_series_entries(series);
    const float far_db = entries[count - 1].level_db - abr_series_settings(series)->close_db;
    uint32_t in_doubt = 0;
    for (uint32_t i = count; i < series->usable; i++) {
        in_doubt += entries[i].level_db < far_db && (entries[i].doubts & ABR_REVIEW_UNCERTAIN);
    }
    return in_doubt > 1;
}

/* Low tones and faint responses come late too, so the network alone is seldom sure of a time zero
 * that is a few ms early. Its hint is enough when the wave is late far above the threshold. */
static int comes_late(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *loudest = abr_series_entries(series);
    return loudest->level_db - loudest[count - 1].level_db >= LOUD_DB &&
           abr_key_position(settings, loudest) > LATE_SHARE * (float)settings->length &&
           loudest->marks.logits[ABR_LOGIT_MISTIMED] > HINT_LOGIT;
}

static int is_too_small(abr_series *series, uint32_t count) {
    const abr_entry *entries = abr_series_entries(series);
    float largest = 0.0f;
    for (uint32_t i = 0; i < count; i++)
        largest = abr_maxf(largest, entries[i].marks.key_amplitude);
    return series->unit == ABR_UNIT_MICROVOLTS && largest < SMALLEST_WAVE_UV;
}

uint32_t abr_doubts_about_response(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *loudest = abr_series_entries(series), *quietest = loudest + count - 1;
    uint32_t doubts = count == 1 ? ABR_REVIEW_ONE_LEVEL : 0;
    if (!has_plain_level(series, count) || lingers(series, count)) doubts |= ABR_REVIEW_UNCERTAIN;
    if (comes_late(series, count)) doubts |= ABR_REVIEW_TIME_ZERO;
    if (starts_downward(series, loudest)) doubts |= ABR_REVIEW_INVERTED;
    if (is_too_small(series, count)) doubts |= ABR_REVIEW_UNIT;
    float latest_ms = -FLT_MAX, last_db = FLT_MAX;
    for (const abr_entry *entry = loudest; entry <= quietest; entry++) {
        if (!abr_shows_wave(entry, settings->key_wave)) continue;
        const float latency_ms = key_latency_ms(settings, entry);
        if (latest_ms > -FLT_MAX &&
            jumps((latency_ms - latest_ms) / settings->jitter_ms, last_db - entry->level_db)) {
            doubts |= ABR_REVIEW_MARK_JUMPS;
        }
        latest_ms = abr_maxf(latest_ms, latency_ms);
        last_db = entry->level_db;
    }
    /* Noise at the threshold can hide growth, so there a shift in latency is proof enough. */
    const int shifts = count < series->usable && latest_ms - key_latency_ms(settings, loudest) >=
                                                     TELLING_SHIFT_JITTERS * settings->jitter_ms;
    const float range_db = loudest->level_db - quietest->level_db;
    if (range_db >= GROWTH_RANGE_DB && !shifts && !grows(series, loudest, quietest)) {
        doubts |= ABR_REVIEW_NO_GROWTH;
    }
    return doubts;
}

/* The threshold, and every reason to doubt it. */
#include "maths.h"

#include "series.h"

#define QUIET_NAN 0x7FC00000u
#define MIN_AGREEMENT 0.9f    /* of the probability must lie close to the chosen threshold */
#define DOUBT_LOGIT 1.0f      /* evidence this strong against the decision needs a look */
#define GROWTH_RANGE_DB 20.0f /* over this range a true response grows */
#define MIN_GROWTH 1.3f       /* of the key wave's amplitude times the trace's RMS */
#define ALIKE 0.7f            /* a correlation that noise does not reach three times running */
enum { SPECIES_LEVELS = 3 };  /* neighbours that must agree on another species */

static float response_logit(const abr_entry *entry) { return entry->logits[ABR_LOGIT_RESPONSE]; }

static float key_latency_ms(const abr_settings *settings, const abr_entry *entry) {
    const uint32_t key = settings->key_wave;
    const uint8_t choice = entry->marks.visible >> key & entry->present ? entry->choice[key] : 0;
    return abr_position_ms(settings, entry->marks.candidates[key][choice].position);
}

/* The log odds that exactly the loudest n levels respond is the sum of their logits. */
static uint32_t likeliest_count(const abr_entry *entries, uint32_t usable, float *best) {
    uint32_t count = 0;
    float score = 0.0f;
    *best = 0.0f;
    for (uint32_t i = 0; i < usable; i++) {
        score += response_logit(entries + i);
        if (score > *best) *best = score, count = i + 1;
    }
    return count;
}

/* The probability that the true answer is close to the one chosen. */
static float agreement(abr_series *series, uint32_t count, float best) {
    const abr_entry *entries = abr_series_entries(series);
    const float close_db = abr_series_settings(series)->close_db;
    float all = abr_exp(-best), close = count ? 0.0f : all, score = 0.0f;
    for (uint32_t i = 0; i < series->usable; i++) {
        score += response_logit(entries + i);
        const float odds = abr_exp(score - best);
        all += odds;
        if (count && abr_absf(entries[i].level_db - entries[count - 1].level_db) <= close_db) {
            close += odds;
        }
    }
    return close / all;
}

static int grows(abr_series *series, const abr_entry *loud, const abr_entry *quiet) {
    const float rms = abr_series_trace(series, loud)->rms / abr_series_trace(series, quiet)->rms;
    return loud->marks.key_amplitude * rms >= MIN_GROWTH * quiet->marks.key_amplitude;
}

/* A quieter level's wave comes a little later. The shift is in units of the species' jitter_ms. */
static int jumps(float shift, float drop_db) {
    return shift < -1.0f || shift > 2.0f + 0.12f * drop_db;
}

static uint32_t doubts_about_response(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *loudest = abr_series_entries(series), *quietest = loudest + count - 1;
    uint32_t doubts = count == 1 ? ABR_REVIEW_ONE_LEVEL : 0;
    float latest_ms = -FLT_MAX, last_db = FLT_MAX;
    for (const abr_entry *entry = loudest; entry <= quietest; entry++) {
        if (!entry->present || !(entry->marks.visible >> settings->key_wave & 1u)) continue;
        const float latency_ms = key_latency_ms(settings, entry);
        if (latest_ms > -FLT_MAX &&
            jumps((latency_ms - latest_ms) / settings->jitter_ms, last_db - entry->level_db)) {
            doubts |= ABR_REVIEW_MARK_JUMPS;
        }
        latest_ms = abr_maxf(latest_ms, latency_ms);
        last_db = entry->level_db;
    }
    /* Noise at the threshold can hide growth, so there a shift in latency is proof enough. */
    const int shifts = count < series->usable &&
                       latest_ms - key_latency_ms(settings, loudest) >= 0.5f * settings->jitter_ms;
    const float range_db = loudest->level_db - quietest->level_db;
    if (range_db >= GROWTH_RANGE_DB && !shifts && !grows(series, loudest, quietest)) {
        doubts |= ABR_REVIEW_NO_GROWTH;
    }
    return doubts;
}

/* Whether the loudest level without a response ends too soon to have shown one. */
static int window_is_short(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *silent = abr_series_entries(series) + count;
    const float end = (float)abr_shape_span(abr_series_trace(series, silent)).end;
    if (count == 0) return end < 0.42f * (float)settings->length;
    const float needed_ms = 0.5f * settings->trough_ms[settings->key_wave];
    return abr_position_ms(settings, end) < key_latency_ms(settings, silent - 1) + needed_ms;
}

static int looks_foreign(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    const uint32_t span = (uint32_t)abr_min((int32_t)series->usable, SPECIES_LEVELS);
    for (uint32_t first = 0; first + span <= series->usable; first++) {
        float logit = 0.0f;
        for (uint32_t i = first; i < first + span; i++) {
            logit += entries[i].marks.logits[ABR_LOGIT_OTHER_SPECIES];
        }
        if (logit > DOUBT_LOGIT) return 1;
    }
    return 0;
}

static uint32_t doubts_about_recording(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series);
    uint32_t doubts = 0;
    if (looks_foreign(series)) doubts |= ABR_REVIEW_OTHER_SPECIES;
    else if (entries->logits[ABR_LOGIT_INVERTED] > 0.0f) doubts |= ABR_REVIEW_INVERTED;
    if (count < series->usable && window_is_short(series, count)) doubts |= ABR_REVIEW_SHORT_WINDOW;
    if (series->unit == ABR_UNIT_ARBITRARY) return doubts;
    if (!abr_within(abr_series_trace(series, entries)->rms, settings->min_uv, settings->max_uv)) {
        return doubts | ABR_REVIEW_UNIT;
    }
    if (count < series->usable &&
        abr_series_trace(series, entries + count)->rms > settings->noisy_uv) {
        doubts |= ABR_REVIEW_NOISY;
    }
    return doubts;
}

/* Signs of a response where the threshold network sees none: the waveform network is sure of a
 * level, or quiet levels are alike and dwarf the loudest, as when levels are attenuations. */
static int has_contrary_signs(abr_series *series) {
    const abr_entry *entries = abr_series_entries(series);
    const float sure_logit = abr_series_settings(series)->sure_logit;
    const float large = 2.0f * abr_series_trace(series, entries)->rms;
    for (uint32_t i = 0, run = 0; i < series->usable; i++) {
        const int stands_out = entries[i].likeness.shifted > ALIKE &&
                               abr_series_trace(series, entries + i)->rms > large;
        run = stands_out ? run + 1 : 0;
        if (run == 3 || entries[i].marks.logits[ABR_LOGIT_RESPONSE] >= sure_logit) return 1;
    }
    return 0;
}

static void decide(abr_series *series, abr_threshold *threshold) {
    const float sure_logit = abr_series_settings(series)->sure_logit;
    abr_entry *entries = abr_series_entries(series);
    float best, strongest = -FLT_MAX;
    const uint32_t count = likeliest_count(entries, series->usable, &best);
    uint32_t doubts = agreement(series, count, best) < MIN_AGREEMENT ? ABR_REVIEW_UNCERTAIN : 0;
    for (uint32_t i = 0; i < series->usable; i++) {
        const float logit = response_logit(entries + i);
        if ((i < count ? -logit : logit) > DOUBT_LOGIT) doubts |= ABR_REVIEW_INCONSISTENT;
        if (i < count || count == 0) strongest = abr_maxf(strongest, logit);
    }

    /* Calling a deaf ear hearing is the worst error, so a threshold needs a sure response. */
    const int responds = count > 0 && strongest >= sure_logit;
    for (uint32_t i = 0; i < series->usable; i++) {
        entries[i].present = responds && i < count && response_logit(entries + i) > 0.0f;
    }
    abr_series_track(series);
    doubts |= doubts_about_recording(series, count);
    if (responds) {
        threshold->status =
            count == series->usable ? ABR_THRESHOLD_AT_OR_BELOW_LOWEST : ABR_THRESHOLD_FOUND;
        threshold->level_db = entries[count - 1].level_db;
        doubts |= doubts_about_response(series, count);
    } else if (!(doubts & (ABR_REVIEW_INVERTED | ABR_REVIEW_OTHER_SPECIES))) {
        if (strongest > 0.0f || has_contrary_signs(series)) doubts |= ABR_REVIEW_UNCERTAIN;
        else threshold->status = ABR_THRESHOLD_NO_RESPONSE;
    }
    threshold->needs_review |= doubts;
}

void abr_series_decide(abr_series *series) {
    series->threshold = (abr_threshold){.struct_size = sizeof(abr_threshold),
                                        .status = ABR_THRESHOLD_INCONCLUSIVE,
                                        .level_db = abr_from_bits(QUIET_NAN),
                                        .level_count = series->count};
    if (series->usable < series->count) series->threshold.needs_review = ABR_REVIEW_FLAT;
    if (series->usable) decide(series, &series->threshold);
    else if (series->count == 0) series->threshold.needs_review = ABR_REVIEW_UNCERTAIN;
}

/* The threshold, and every reason to doubt it. */
#include "maths.h"

#include "series.h"

#define QUIET_NAN 0x7FC00000u
#define CLOSE_DB 10.0f        /* thresholds this close count as agreeing */
#define MIN_AGREEMENT 0.9f    /* of the probability must lie that close */
#define CONTRARY_LOGIT 1.0f   /* evidence this strong against the decision needs a look */
#define INVERTED_LOGIT 1.0f   /* the same, for swapped electrodes */
#define GROWTH_RANGE_DB 20.0f /* over this range a true response grows, or comes earlier */
#define MIN_GROWTH 1.15f

static float response_logit(const abr_entry *entry) { return entry->logits[ABR_LOGIT_RESPONSE]; }

static const abr_wave *key_wave(const abr_series *series, const abr_entry *entry) {
    return &entry->marks.waves[abr_series_settings(series)->key_wave];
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
static float agreement(const abr_entry *entries, uint32_t usable, uint32_t count, float best) {
    float all = abr_exp(-best), close = count ? 0.0f : all, score = 0.0f;
    for (uint32_t i = 0; i < usable; i++) {
        score += response_logit(entries + i);
        const float odds = abr_exp(score - best);
        all += odds;
        if (count && abr_absf(entries[i].level_db - entries[count - 1].level_db) <= CLOSE_DB) {
            close += odds;
        }
    }
    return close / all;
}

static uint32_t doubts_about_response(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *loudest = abr_series_entries(series), *quietest = loudest + count - 1;
    uint32_t doubts = count == 1 ? ABR_REVIEW_ONE_LEVEL : 0;
    float latest_ms = -FLT_MAX;
    for (const abr_entry *entry = loudest; entry <= quietest; entry++) {
        if (!entry->present) continue;
        const float latency_ms = key_wave(series, entry)->latency_ms;
        if (latency_ms < latest_ms - settings->jitter_ms) doubts |= ABR_REVIEW_LATENCY_ORDER;
        latest_ms = abr_maxf(latest_ms, latency_ms);
    }
    const abr_wave *loud = key_wave(series, loudest), *quiet = key_wave(series, quietest);
    const float range_db = loudest->level_db - quietest->level_db;
    const int grows = loud->amplitude >= MIN_GROWTH * quiet->amplitude;
    const int hastens = quiet->latency_ms - loud->latency_ms >= 0.5f * settings->jitter_ms;
    if (range_db >= GROWTH_RANGE_DB && !grows && (!hastens || count == series->usable)) {
        doubts |= ABR_REVIEW_NO_GROWTH;
    }
    return doubts;
}

/* Whether the loudest level without a response ends too soon to have shown one. */
static int window_is_short(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *silent = abr_series_entries(series) + count;
    const float end_ms = settings->start_ms + (float)abr_series_trace(series, silent)->span.end /
                                                  abr_trace_per_ms(settings);
    if (count == 0) return end_ms < 1.2f * settings->min_end_ms;
    const float latency_ms = key_wave(series, silent - 1)->latency_ms;
    return end_ms < latency_ms + 0.5f * settings->trough_ms[settings->key_wave];
}

static uint32_t doubts_about_recording(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series);
    uint32_t doubts = 0;
    if (entries->logits[ABR_LOGIT_INVERTED] > INVERTED_LOGIT) doubts |= ABR_REVIEW_INVERTED;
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

static void decide(abr_series *series, abr_threshold *threshold) {
    const float sure_logit = abr_series_settings(series)->sure_logit;
    abr_entry *entries = abr_series_entries(series);
    float best, strongest = -FLT_MAX;
    const uint32_t count = likeliest_count(entries, series->usable, &best);
    uint32_t doubts = doubts_about_recording(series, count);
    if (agreement(entries, series->usable, count, best) < MIN_AGREEMENT)
        doubts |= ABR_REVIEW_UNCERTAIN;
    for (uint32_t i = 0; i < series->usable; i++) {
        const float logit = response_logit(entries + i);
        if ((i < count ? -logit : logit) > CONTRARY_LOGIT) doubts |= ABR_REVIEW_INCONSISTENT;
        if (i < count || count == 0) strongest = abr_maxf(strongest, logit);
    }

    /* Calling a deaf ear hearing is the worst error, so a threshold needs a sure response. */
    const int responds = count > 0 && strongest >= sure_logit && !(doubts & ABR_REVIEW_INVERTED);
    for (uint32_t i = 0; i < series->usable; i++) {
        entries[i].present = responds && i < count && response_logit(entries + i) > 0.0f;
    }
    if (responds) {
        threshold->status =
            count == series->usable ? ABR_THRESHOLD_AT_OR_BELOW_LOWEST : ABR_THRESHOLD_FOUND;
        threshold->level_db = entries[count - 1].level_db;
        doubts |= doubts_about_response(series, count);
    } else if (!(doubts & ABR_REVIEW_INVERTED)) {
        const int silent =
            strongest <= 0.0f && entries->marks.logits[ABR_LOGIT_RESPONSE] < sure_logit;
        if (silent) threshold->status = ABR_THRESHOLD_NO_RESPONSE;
        else doubts |= ABR_REVIEW_UNCERTAIN;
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

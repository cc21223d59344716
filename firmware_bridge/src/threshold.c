/* The threshold, from the threshold network's logits. */
#include "maths.h"

#include "series.h"

#define MIN_AGREEMENT 0.9f /* of the probability must lie close to the chosen threshold */
#define DOUBT_LOGIT 1.0f   /* evidence this strong against the decision needs a look */
#define ALIKE 0.7f         /* a correlation that noise does not reach three times running */

static float response_logit(const abr_entry *entry) { return entry->logits[ABR_LOGIT_RESPONSE]; }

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
    doubts |= abr_doubts_about_recording(series, count);
    if (responds) {
        threshold->status =
            count == series->usable ? ABR_THRESHOLD_AT_OR_BELOW_LOWEST : ABR_THRESHOLD_FOUND;
        threshold->level_db = entries[count - 1].level_db;
        doubts |= abr_doubts_about_response(series, count);
    } else if (!(doubts & (ABR_REVIEW_INVERTED | ABR_REVIEW_OTHER_SPECIES))) {
        if (strongest > 0.0f || has_contrary_signs(series)) doubts |= ABR_REVIEW_UNCERTAIN;
        else threshold->status = ABR_THRESHOLD_NO_RESPONSE;
    }
    threshold->needs_review |= doubts;
}

void abr_series_decide(abr_series *series) {
    series->threshold = (abr_threshold){.struct_size = sizeof(abr_threshold),
                                        .status = ABR_THRESHOLD_INCONCLUSIVE,
                                        .level_db = abr_nan(),
                                        .level_count = series->count};
    if (series->usable < series->count) series->threshold.needs_review = ABR_REVIEW_FLAT;
    if (series->usable) decide(series, &series->threshold);
    else if (series->count == 0) series->threshold.needs_review = ABR_REVIEW_UNCERTAIN;
}

#include "maths.h"

#include "doubts.h"
#include "mistakes.h"
#include "outcomes.h"
#include "threshold.h"
#include "track.h"

#define MIN_AGREEMENT 0.9f /* of the probability must lie close to the chosen threshold */
#define DOUBT_LOGIT 1.0f   /* evidence this strong against the decision needs a look */
/* One level alone gives noise one try and is always flagged, so it may be this much less sure. */
#define ALONE_LOGIT 0.4f

static float response_logit(const abr_entry *entry) { return entry->logits[ABR_LEVEL_RESPONSE]; }

/* The log odds that exactly the loudest n levels respond is the sum of their logits. */
static uint32_t likeliest_count(const abr_entry *entries, uint32_t usable, float *best) {
    uint32_t count = 0;
    float score = 0.0f;
    *best = 0.0f;
    for (uint32_t i = 0; i < usable; i++) {
        score += response_logit(entries + i);
        if (score > *best) {
            *best = score;
            count = i + 1;
        }
    }
    return count;
}

/* The probability that the true answer is close to the one chosen. */
static float agreement(abr_series *series, uint32_t count, float best) {
    const abr_entry *entries = abr_series_entries(series);
    const float close_db = abr_series_settings(series)->close_db;
    float all = abr_exp(-best); /* starts with the odds that no level responds */
    float close = count ? 0.0f : all;
    float score = 0.0f;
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

/* Noise must not inherit its neighbours' confidence, so the quietest levels are dropped until one
 * has evidence of its own. Calling a deaf ear hearing is the worst error, so one must be sure. */
static uint32_t proven_count(abr_series *series, uint32_t count) {
    const abr_settings *settings = abr_series_settings(series);
    const abr_entry *entries = abr_series_entries(series);
    while (count > 1 && !abr_can_be_threshold(series, entries + count - 1)) count--;
    const float sure_logit = settings->sure_logit - (series->usable == 1 ? ALONE_LOGIT : 0.0f);
    for (uint32_t i = 0; i < count; i++) {
        if (response_logit(entries + i) >= sure_logit && abr_shows_response(entries + i))
            return count;
    }
    return 0;
}

static uint32_t doubts_about_split(abr_series *series, uint32_t likeliest, uint32_t count,
                                   float best) {
    const abr_entry *entries = abr_series_entries(series);
    uint32_t doubts = agreement(series, count, best) < MIN_AGREEMENT ? ABR_REVIEW_UNCERTAIN : 0;
    for (uint32_t i = 0; i < series->usable; i++) {
        const float logit = response_logit(entries + i);
        if ((i < likeliest ? -logit : logit) > DOUBT_LOGIT) doubts |= ABR_REVIEW_INCONSISTENT;
    }
    return doubts;
}

/* Finds the absent level under the threshold, and gives the doubts about what lies between. */
static uint32_t close_bracket(abr_series *series, uint32_t count, abr_threshold *threshold) {
    const abr_entry *entries = abr_series_entries(series), *end = entries + series->usable;
    const abr_entry *entry = entries + count;
    uint32_t between = 0;
    for (; entry < end && entry->decision != ABR_DECISION_ABSENT; entry++) between |= entry->doubts;
    const float open_db = threshold->level_db - entry[-1].level_db;
    if (entry < end) threshold->absent_db = entry->level_db;
    if (open_db > abr_series_settings(series)->close_db) return between;
    if (entry == end) return between & ~(uint32_t)ABR_REVIEW_UNCERTAIN;
    const int is_wide = threshold->level_db - entry->level_db > ABR_WIDEST_BRACKET_DB;
    return (between & ~(uint32_t)ABR_REVIEW_UNCERTAIN) | (is_wide ? ABR_REVIEW_WIDE_BRACKET : 0);
}

static uint32_t conclude_responding(abr_series *series, uint32_t count, abr_threshold *threshold) {
    threshold->status =
        count == series->usable ? ABR_THRESHOLD_AT_OR_BELOW_LOWEST : ABR_THRESHOLD_FOUND;
    threshold->level_db = abr_series_entries(series)[count - 1].level_db;
    return close_bracket(series, count, threshold) | abr_doubts_about_response(series, count);
}

/* No response is a finding: the loudest level must be absent, and no other may seem to respond. */
static uint32_t conclude_silent(abr_series *series, abr_threshold *threshold) {
    const abr_entry *loudest = abr_series_entries(series);
    if (loudest->decision != ABR_DECISION_ABSENT) return loudest->doubts;
    uint32_t doubts = abr_silence_is_suspect(series) ? ABR_REVIEW_UNEXPLAINED : 0;
    for (uint32_t i = 1; i < series->usable; i++) {
        if (response_logit(loudest + i) > 0.0f) return ABR_REVIEW_UNCERTAIN;
        doubts |= loudest[i].doubts & (ABR_REVIEW_UNCERTAIN | ABR_REVIEW_UNEXPLAINED);
    }
    if (series->unit == ABR_UNIT_ARBITRARY) doubts |= ABR_REVIEW_UNCALIBRATED;
    if (series->usable == 1 && !abr_series_trace(series, loudest)->repeats) {
        doubts |= ABR_REVIEW_UNREPEATED;
    }
    threshold->status = ABR_THRESHOLD_NO_RESPONSE;
    threshold->absent_db = loudest->level_db;
    return doubts;
}

static uint32_t decide(abr_series *series, abr_threshold *threshold) {
    float best;
    const uint32_t likeliest = likeliest_count(abr_series_entries(series), series->usable, &best);
    uint32_t mistakes = abr_find_mistakes(series);
    const uint32_t count = mistakes & ABR_REVIEW_REVERSED ? 0 : proven_count(series, likeliest);
    const int is_explained = likeliest || (mistakes & ~(uint32_t)ABR_REVIEW_UNIT);
    if (!is_explained) mistakes |= abr_signs_of_hearing(series);

    abr_decide_responses(series, count);
    abr_series_track(series);
    abr_decide_absences(series, count, mistakes);
    if (!count && mistakes) return mistakes;
    return mistakes | doubts_about_split(series, likeliest, count, best) |
           (count ? conclude_responding(series, count, threshold)
                  : conclude_silent(series, threshold));
}

void abr_series_decide(abr_series *series) {
    abr_threshold threshold = {.struct_size = sizeof threshold,
                               .status = ABR_THRESHOLD_INCONCLUSIVE,
                               .level_db = abr_nan(),
                               .level_count = series->count,
                               .absent_db = abr_nan()};
    uint32_t doubts = series->count ? 0 : ABR_REVIEW_UNCERTAIN;
    for (uint32_t i = series->usable; i < series->count; i++) {
        doubts |= abr_series_entries(series)[i].doubts;
    }
    if (series->usable) doubts |= decide(series, &threshold);
    threshold.needs_review = doubts;
    series->threshold = threshold;
}

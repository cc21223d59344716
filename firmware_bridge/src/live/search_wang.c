/* Wang et al. 2019: step down until two levels in a row fail, and fit a sigmoid to the looks that
 * each level needed. The threshold is where it has risen nine tenths of the way. */
#include "../maths.h"

#include "search_wang.h"
#include "split_half.h"

#define SLOPE_PER_DB 0.6f       /* of the sigmoid's log odds */
#define NINE_TENTHS 2.19722458f /* ln 9: the log odds of 0.9 */
enum { FAILURES_TO_STOP = 2 };

static float misfit(const abr_search *search, float threshold_db) {
    float total = 0.0f;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        const float effort =
            abr_responds(outcome) ? ((float)outcome->looks - 1.0f) / (ABR_WANG_LOOKS - 1) : 1.0f;
        const float error =
            effort - abr_sigmoid(NINE_TENTHS - SLOPE_PER_DB * (outcome->level_db - threshold_db));
        total += error * error;
    }
    return total;
}

/* To a whole decibel above the quietest level. */
static float fit_threshold(const abr_search *search, float quietest_db, float loudest_db) {
    float best_db = quietest_db;
    for (float trial_db = quietest_db; trial_db <= loudest_db; trial_db += 1.0f) {
        if (misfit(search, trial_db) < misfit(search, best_db)) best_db = trial_db;
    }
    return best_db;
}

float abr_search_wang(const abr_search *search, abr_advice *advice) {
    float loudest_db = ABR_BELOW_ALL, quietest_db = ABR_ABOVE_ALL, heard_db = ABR_ABOVE_ALL;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const float level_db = search->outcomes[i].level_db;
        loudest_db = abr_maxf(loudest_db, level_db);
        quietest_db = abr_minf(quietest_db, level_db);
        if (abr_responds(search->outcomes + i)) heard_db = abr_minf(heard_db, level_db);
    }
    uint32_t failures = 0, doubts = 0;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        if (abr_responds(outcome)) continue;
        const int is_under = outcome->level_db < heard_db;
        failures += (uint32_t)is_under;
        if (outcome->decision == ABR_DECISION_ABSENT)
            doubts |= is_under ? 0 : ABR_REVIEW_INCONSISTENT;
        else doubts |= outcome->needs_review ? outcome->needs_review : ABR_REVIEW_UNCERTAIN;
    }
    const float next_db = abr_search_untried(search, ABR_BELOW_ALL, ABR_ABOVE_ALL);
    if (next_db != ABR_BELOW_ALL && (failures < FAILURES_TO_STOP || next_db > loudest_db))
        return next_db;

    const uint32_t responses = abr_search_tally(search, ABR_BELOW_ALL, ABR_ABOVE_ALL).responses;
    if (responses < ABR_CONFIRMED_RESPONSES) {
        abr_search_conclude_unheard(search, advice);
    } else {
        advice->status = failures ? ABR_THRESHOLD_FOUND : ABR_THRESHOLD_AT_OR_BELOW_LOWEST;
        advice->threshold_db =
            failures ? fit_threshold(search, quietest_db, loudest_db) : quietest_db;
        advice->needs_review = doubts;
    }
    return ABR_BELOW_ALL;
}

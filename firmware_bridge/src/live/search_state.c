#include "../maths.h"

#include "search_state.h"

abr_tally abr_search_tally(const abr_search *search, float low_db, float high_db) {
    abr_tally tally = {.tries = 0, .responses = 0};
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        if (!abr_within(search->outcomes[i].level_db, low_db, high_db)) continue;
        tally.tries++;
        if (abr_responds(search->outcomes + i)) tally.responses++;
    }
    return tally;
}

float abr_search_untried(const abr_search *search, float low_db, float high_db) {
    float loudest_db = ABR_BELOW_ALL;
    for (uint32_t i = 0; i < search->level_count; i++) {
        const float level_db = search->levels_db[i];
        if (abr_within(level_db, low_db, high_db) &&
            !abr_search_tally(search, level_db, level_db).tries) {
            loudest_db = abr_maxf(loudest_db, level_db);
        }
    }
    return loudest_db;
}

void abr_search_conclude_unheard(const abr_search *search, abr_advice *advice) {
    const abr_progress *loudest = search->outcomes;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        if (search->outcomes[i].level_db >= loudest->level_db) loudest = search->outcomes + i;
    }
    const uint32_t responses = abr_search_tally(search, ABR_BELOW_ALL, ABR_ABOVE_ALL).responses;
    if (responses) {
        advice->needs_review |= responses == 1 ? ABR_REVIEW_ONE_LEVEL : ABR_REVIEW_INCONSISTENT;
    } else if (loudest->decision == ABR_DECISION_NO_RESPONSE) {
        advice->status = ABR_THRESHOLD_NO_RESPONSE;
    } else {
        advice->needs_review |=
            loudest->needs_review ? loudest->needs_review : ABR_REVIEW_UNCERTAIN;
    }
}

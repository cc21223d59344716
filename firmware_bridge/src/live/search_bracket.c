/* Closes in on the threshold, and believes a response only when a second one stands beside it. */
#include "../maths.h"

#include "search_bracket.h"

#define STRIDE_DB 20.0f     /* the step until the threshold has a level on each side */
#define CONFIRMING_DB 10.0f /* a second response this near above confirms the first */
enum { MAX_CONFIRMING_TRIES = 3 };
enum { MAX_REPEATED_TRIES = 2 }; /* in a whole search, as the header promises */

/* The listed level nearest the target, strictly between the bounds, or ABR_BELOW_ALL. A tie goes to
 * the louder, since a response is found sooner than its absence. */
static float nearest_level(const abr_search *search, float target_db, float low_db, float high_db) {
    float best_db = ABR_BELOW_ALL, best_gap = FLT_MAX;
    for (uint32_t i = 0; i < search->level_count; i++) {
        const float level_db = search->levels_db[i];
        const float gap = abr_absf(level_db - target_db);
        if (level_db <= low_db || level_db >= high_db) continue;
        if (gap < best_gap || (gap == best_gap && level_db > best_db)) {
            best_db = level_db;
            best_gap = gap;
        }
    }
    return best_db;
}

/* The loudest level at which a second response confirms one at `level_db`. */
static float confirming_reach(const abr_search *search, float level_db) {
    return abr_maxf(level_db + CONFIRMING_DB,
                    nearest_level(search, level_db, level_db, ABR_ABOVE_ALL));
}

typedef struct bracket {
    float silent_db;    /* the loudest firm "no response", which overrules any response under it */
    float heard_db;     /* the quietest response above that */
    float confirmed_db; /* the quietest of those that is confirmed */
} bracket;

static bracket find_bracket(const abr_search *search) {
    bracket found = {
        .silent_db = ABR_BELOW_ALL, .heard_db = ABR_ABOVE_ALL, .confirmed_db = ABR_ABOVE_ALL};
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        if (search->outcomes[i].decision != ABR_DECISION_NO_RESPONSE) continue;
        found.silent_db = abr_maxf(found.silent_db, search->outcomes[i].level_db);
    }
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const float level_db = search->outcomes[i].level_db;
        if (!abr_responds(search->outcomes + i) || level_db <= found.silent_db) continue;
        found.heard_db = abr_minf(found.heard_db, level_db);
        const float reach_db = confirming_reach(search, level_db);
        if (abr_search_tally(search, level_db, reach_db).responses >= ABR_CONFIRMED_RESPONSES) {
            found.confirmed_db = abr_minf(found.confirmed_db, level_db);
        }
    }
    return found;
}

/* The latest outcome at the loudest level under `level_db`, or null. */
static const abr_progress *outcome_under(const abr_search *search, float level_db) {
    const abr_progress *under = NULL;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        if (outcome->level_db < level_db && (!under || outcome->level_db >= under->level_db))
            under = outcome;
    }
    return under;
}

static float narrowing_level(const abr_search *search, float heard_db) {
    const abr_progress *under = outcome_under(search, heard_db);
    const float low_db = under ? under->level_db : ABR_BELOW_ALL;
    float target_db = 0.5f * (low_db + heard_db);
    if (heard_db == ABR_ABOVE_ALL) target_db = under ? low_db + STRIDE_DB : search->start_db;
    else if (!under) target_db = heard_db - STRIDE_DB;
    return nearest_level(search, target_db, low_db, heard_db);
}

static uint32_t repeated_tries(const abr_search *search) {
    uint32_t count = 0;
    for (abr_search earlier = *search; earlier.outcome_count--;) {
        const float level_db = search->outcomes[earlier.outcome_count].level_db;
        count += abr_search_tally(&earlier, level_db, level_db).tries > 0;
    }
    return count;
}

/* A fresh level if there is one in reach; otherwise the same again. */
static float confirming_level(const abr_search *search, float heard_db) {
    const float reach_db = confirming_reach(search, heard_db);
    if (abr_search_tally(search, heard_db, reach_db).tries >= MAX_CONFIRMING_TRIES)
        return ABR_BELOW_ALL;
    const float fresh_db = abr_search_untried(search, heard_db, reach_db);
    if (fresh_db != ABR_BELOW_ALL) return fresh_db;
    if (repeated_tries(search) >= MAX_REPEATED_TRIES) return ABR_BELOW_ALL;
    return nearest_level(search, heard_db, ABR_BELOW_ALL, ABR_ABOVE_ALL) == heard_db
               ? heard_db
               : ABR_BELOW_ALL;
}

static void conclude_heard(const abr_search *search, bracket found, abr_advice *advice) {
    const abr_progress *under = outcome_under(search, found.confirmed_db);
    advice->status = under ? ABR_THRESHOLD_FOUND : ABR_THRESHOLD_AT_OR_BELOW_LOWEST;
    advice->threshold_db = found.confirmed_db;
    /* A threshold needs a firm absence 5 to 10 dB below it (NHSP 2013), or at the next level. */
    if (under && found.silent_db < abr_minf(under->level_db, found.confirmed_db - CONFIRMING_DB)) {
        advice->needs_review = under->needs_review | ABR_REVIEW_UNCERTAIN;
    }
    if (abr_search_tally(search, ABR_BELOW_ALL, found.silent_db).responses) {
        advice->needs_review |= ABR_REVIEW_INCONSISTENT;
    }
}

float abr_search_bracket(const abr_search *search, abr_advice *advice) {
    const bracket found = find_bracket(search);
    float next_db = narrowing_level(search, found.heard_db);
    if (next_db == ABR_BELOW_ALL && found.heard_db != found.confirmed_db) {
        next_db = confirming_level(search, found.heard_db);
    }
    if (next_db != ABR_BELOW_ALL) return next_db;
    if (found.confirmed_db == ABR_ABOVE_ALL) abr_search_conclude_unheard(search, advice);
    else conclude_heard(search, found, advice);
    return ABR_BELOW_ALL;
}

/* The level adviser: checks a search, asks its strategy, and hears the networks' opinion. */
#include "../maths.h"

#include "../bounds.h"
#include "../model.h"
#include "search_bracket.h"
#include "search_wang.h"

#define AGREEING_DB 10.0f      /* between the networks' threshold and the search's */
#define CONVINCING_DB 30.0f    /* above the threshold, at most */
#define QUIET_SHARE 0.55f      /* of one sweep's noise at each level that is not absent */
enum { CONVINCING_TRIES = 5 }; /* from the threshold up, in all */

/* The networks' other doubts are about the strength of the evidence, which the statistics settle:
 * they have every sweep, in microvolts, and their own bracket. */
#define SHAPE_DOUBTS                                                                               \
    (~(uint32_t)(ABR_REVIEW_UNCERTAIN | ABR_REVIEW_INCONSISTENT | ABR_REVIEW_ONE_LEVEL |           \
                 ABR_REVIEW_NOISY | ABR_REVIEW_WIDE_BRACKET | ABR_REVIEW_UNREPEATED |              \
                 ABR_REVIEW_UNCALIBRATED))

/* With any of these, the statistics may have looked for the response where it could not be. */
#define SIGNS_OF_A_MISTAKE                                                                         \
    (ABR_REVIEW_INVERTED | ABR_REVIEW_SHORT_WINDOW | ABR_REVIEW_UNIT | ABR_REVIEW_OTHER_SPECIES |  \
     ABR_REVIEW_REVERSED | ABR_REVIEW_TIME_ZERO | ABR_REVIEW_UNEXPLAINED)

static int has_threshold(uint32_t status) {
    return status == ABR_THRESHOLD_FOUND || status == ABR_THRESHOLD_AT_OR_BELOW_LOWEST;
}

/* The statistics find anything that is locked to the stimulus, an artefact too. So there is a
 * threshold only if the networks have one as well. And a user's mistake must not read as deafness.
 */
static void compare_with_networks(const abr_threshold *networks, abr_advice *advice) {
    const int heard = has_threshold(advice->status);
    advice->needs_review |= networks->needs_review & SHAPE_DOUBTS;
    if (heard != has_threshold(networks->status) ||
        (heard && abr_absf(networks->level_db - advice->threshold_db) > AGREEING_DB)) {
        advice->needs_review |= ABR_REVIEW_DISAGREEMENT;
    }
    const int shows_mistake = networks->status != ABR_THRESHOLD_NO_RESPONSE &&
                              (networks->needs_review & SIGNS_OF_A_MISTAKE);
    const int is_overruled = heard ? !has_threshold(networks->status) : shows_mistake;
    if (is_overruled) {
        advice->status = ABR_THRESHOLD_INCONCLUSIVE;
        advice->threshold_db = abr_nan();
    }
}

static float sweep_noise_uv(const abr_progress *outcome) {
    return outcome->noise_uv * abr_sqrt((float)outcome->sweeps);
}

/* A muted input passes the averager if its amplifier is noisy, but it stands out among levels. */
static int was_absent_while_muted(const abr_search *search, float absent_db) {
    float own_uv = 0.0f, quietest_uv = FLT_MAX;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        if (outcome->decision != ABR_DECISION_ABSENT) {
            if (outcome->noise_uv > 0.0f)
                quietest_uv = abr_minf(quietest_uv, sweep_noise_uv(outcome));
        } else if (outcome->level_db == absent_db) {
            own_uv = abr_maxf(own_uv, sweep_noise_uv(outcome));
        }
    }
    return own_uv > 0.0f && quietest_uv < FLT_MAX && own_uv < QUIET_SHARE * quietest_uv;
}

static void find_absent_level(const abr_search *search, abr_advice *advice) {
    if (advice->status == ABR_THRESHOLD_INCONCLUSIVE) return;
    const int heard = has_threshold(advice->status);
    float absent_db = ABR_BELOW_ALL;
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        if (heard && outcome->level_db >= advice->threshold_db) continue;
        if (outcome->decision == ABR_DECISION_ABSENT)
            absent_db = abr_maxf(absent_db, outcome->level_db);
    }
    if (absent_db == ABR_BELOW_ALL) return;
    advice->absent_db = absent_db;
    if (was_absent_while_muted(search, absent_db)) advice->needs_review |= ABR_REVIEW_QUIET;
    if (heard && advice->threshold_db - absent_db > ABR_WIDEST_BRACKET_DB)
        advice->needs_review |= ABR_REVIEW_WIDE_BRACKET;
}

static int is_level(float level_db) {
    return abr_within(level_db, -ABR_LEVEL_BOUND_DB, ABR_LEVEL_BOUND_DB);
}

static abr_status check_search(const abr_search *search) {
    if (!ABR_SIZE_IS_KNOWN(search)) return ABR_ERROR_STRUCT_SIZE;
    if (!search->levels_db || (search->outcome_count && !search->outcomes)) return ABR_ERROR_NULL;
    if (search->networks && !ABR_GROWN_SIZE_IS_KNOWN(search->networks, abr_threshold, absent_db))
        return ABR_ERROR_STRUCT_SIZE;
    if (search->strategy > ABR_STRATEGY_WANG || search->reserved || !is_level(search->start_db) ||
        search->level_count == 0 || search->level_count > ABR_MAX_LEVELS) {
        return ABR_ERROR_ARGUMENT;
    }
    for (uint32_t i = 0; i < search->level_count; i++) {
        if (!is_level(search->levels_db[i])) return ABR_ERROR_ARGUMENT;
    }
    for (uint32_t i = 0; i < search->outcome_count; i++) {
        const abr_progress *outcome = search->outcomes + i;
        if (!ABR_SIZE_IS_KNOWN(outcome)) return ABR_ERROR_STRUCT_SIZE;
        if (!is_level(outcome->level_db) || outcome->decision > ABR_DECISION_INCONCLUSIVE)
            return ABR_ERROR_ARGUMENT;
    }
    return ABR_OK;
}

static float next_level(const abr_search *search, abr_advice *advice) {
    if (search->strategy == ABR_STRATEGY_WANG) return abr_search_wang(search, advice);
    const float untried_db = abr_search_untried(search, ABR_BELOW_ALL, ABR_ABOVE_ALL);
    if (search->strategy == ABR_STRATEGY_EVERY_LEVEL && untried_db != ABR_BELOW_ALL)
        return untried_db;
    return abr_search_bracket(search, advice);
}

/* A level stops at the first sure sign of a response, which may be too faint for the networks.
 * Before a threshold is given up for that, they get a few louder waveforms. */
static float convincing_level(const abr_search *search, const abr_advice *advice) {
    if (!search->networks || has_threshold(search->networks->status) ||
        !has_threshold(advice->status) ||
        abr_search_tally(search, advice->threshold_db, ABR_ABOVE_ALL).tries >= CONVINCING_TRIES) {
        return ABR_BELOW_ALL;
    }
    return abr_search_untried(search, advice->threshold_db, advice->threshold_db + CONVINCING_DB);
}

static abr_advice advise_on(const abr_search *search) {
    abr_advice advice = {.done = 1,
                         .next_db = abr_nan(),
                         .status = ABR_THRESHOLD_INCONCLUSIVE,
                         .threshold_db = abr_nan(),
                         .absent_db = abr_nan()};
    float next_db = next_level(search, &advice);
    if (next_db == ABR_BELOW_ALL) next_db = convincing_level(search, &advice);
    if (next_db != ABR_BELOW_ALL) {
        return (abr_advice){.next_db = next_db,
                            .status = ABR_THRESHOLD_INCONCLUSIVE,
                            .threshold_db = abr_nan(),
                            .needs_review = ABR_REVIEW_UNCERTAIN,
                            .absent_db = abr_nan()};
    }
    if (search->networks) compare_with_networks(search->networks, &advice);
    find_absent_level(search, &advice);
    return advice;
}

abr_status abr_search_advise(const abr_search *search, abr_advice *advice) {
    const abr_status status = search && advice ? check_search(search) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_GROWN_SIZE_IS_KNOWN(advice, abr_advice, absent_db)) return ABR_ERROR_STRUCT_SIZE;
    abr_advice found = advise_on(search);
    found.struct_size = advice->struct_size;
    abr_memcpy(advice, &found, found.struct_size);
    return ABR_OK;
}

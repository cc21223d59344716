/* What the strategies share. Each is a function of the outcomes alone, and keeps no state. */
#ifndef ABR_SEARCH_STATE_H
#define ABR_SEARCH_STATE_H

#include "abr_edge.h"

/* Beyond every level, to stand for "none". */
#define ABR_ABOVE_ALL 2000.0f
#define ABR_BELOW_ALL (-2000.0f)

enum { ABR_CONFIRMED_RESPONSES = 2 }; /* a threshold never rests on one response alone */

static inline int abr_responds(const abr_progress *outcome) {
    return outcome->decision == ABR_DECISION_RESPONSE;
}

typedef struct abr_tally {
    uint32_t tries, responses;
} abr_tally;

/* Of the outcomes from `low_db` to `high_db`, both included. */
abr_tally abr_search_tally(const abr_search *search, float low_db, float high_db);

/* The loudest listed level in that range that has no outcome yet, or ABR_BELOW_ALL. */
float abr_search_untried(const abr_search *search, float low_db, float high_db);

/* For a search that ends with no threshold: `no_response` or `inconclusive`, and why. */
void abr_search_conclude_unheard(const abr_search *search, abr_advice *advice);

#endif

/* A level's three outcomes. The networks propose one, and the level's own evidence decides. */
#ifndef ABR_OUTCOMES_H
#define ABR_OUTCOMES_H

#include "series_state.h"

/* Whether both the networks and its own trace speak for a response. */
int abr_shows_response(const abr_entry *entry);

/* Whether a level under a louder one can be the quietest response, on which the threshold rests. */
int abr_can_be_threshold(abr_series *series, const abr_entry *entry);

/* Decides the loudest `count` levels, and leaves the others inconclusive. */
void abr_decide_responses(abr_series *series, uint32_t count);

/* Decides the others, once the responses have been tracked. `mistakes` are ABR_REVIEW_x bits, any
 * of which rules an absence out. */
void abr_decide_absences(abr_series *series, uint32_t count, uint32_t mistakes);

#endif

/* Signs that a recording is not what it was declared to be. None may be read as deafness. */
#ifndef ABR_MISTAKES_H
#define ABR_MISTAKES_H

#include "series_state.h"

/* ABR_REVIEW_x bits for the wrong species, polarity, order of levels, time zero or unit. */
uint32_t abr_find_mistakes(abr_series *series);

/* The same for whatever else speaks against a deaf ear, in a series with no threshold. */
uint32_t abr_signs_of_hearing(abr_series *series);

/* Whether the loudest levels agree more than noise usually does, or a level hints at misplaced
 * waves. That is too weak to overrule an absence, but a faint, mistimed response looks so. */
int abr_silence_is_suspect(abr_series *series);

#endif

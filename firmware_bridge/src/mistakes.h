/* Signs that a recording is not what it was declared to be. None may be read as deafness. Each call
 * gives ABR_REVIEW_x bits. */
#ifndef ABR_MISTAKES_H
#define ABR_MISTAKES_H

#include "series_state.h"

/* The wrong species, polarity, order of levels, time zero or unit. */
uint32_t abr_find_mistakes(abr_series *series);

/* For a series with no threshold: whatever else speaks against a deaf ear. */
uint32_t abr_signs_of_hearing(abr_series *series);

#endif

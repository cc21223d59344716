#ifndef ABR_SEARCH_WANG_H
#define ABR_SEARCH_WANG_H

#include "search_state.h"

/* Gives the next level, or ABR_BELOW_ALL after filling in the conclusion. */
float abr_search_wang(const abr_search *search, abr_advice *advice);

#endif

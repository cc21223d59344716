#ifndef ABR_SEARCH_BRACKET_H
#define ABR_SEARCH_BRACKET_H

#include "search_state.h"

/* Gives the next level, or ABR_BELOW_ALL after filling in the conclusion. */
float abr_search_bracket(const abr_search *search, abr_advice *advice);

#endif

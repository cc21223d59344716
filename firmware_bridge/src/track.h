/* A wave comes a little later at each quieter level. The Viterbi algorithm finds the path through
 * the levels' candidates that best fits both that and the network's own preferences. */
#ifndef ABR_TRACK_H
#define ABR_TRACK_H

#include "series_state.h"

/* Chooses every entry's candidates. Only levels with a response shape the path. */
void abr_series_track(abr_series *series);

#endif

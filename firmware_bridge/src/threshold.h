/* The threshold as a bracket, from the threshold network's logits and each level's evidence. */
#ifndef ABR_THRESHOLD_H
#define ABR_THRESHOLD_H

#include "series_state.h"

/* Also decides every level, and chooses its marks. */
void abr_series_decide(abr_series *series);

#endif

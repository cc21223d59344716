/* Takes epochs into the weighted sums. */
#ifndef ABR_SUMS_H
#define ABR_SUMS_H

#include "averager_state.h"

/* The epoch is in the averager's `row`. */
void abr_add_epoch(abr_averager *averager);

#endif

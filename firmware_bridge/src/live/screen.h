/* Keeps bad rows out of the average. */
#ifndef ABR_SCREEN_H
#define ABR_SCREEN_H

#include "averager_state.h"

void abr_to_microvolts(const abr_protocol *protocol, const void *samples, uint32_t count,
                       float *microvolts);

/* Gives an ABR_ROW_x or an ABR_REJECTED_x. An accepted row has its mean taken off. */
uint32_t abr_screen_row(abr_averager *averager, float *microvolts);

#endif

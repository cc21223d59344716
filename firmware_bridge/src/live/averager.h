/* The ways into an averager that a stream uses too. */
#ifndef ABR_AVERAGER_H
#define ABR_AVERAGER_H

#include "averager_state.h"

/* The row is in the averager's `row`, in microvolts. */
void abr_averager_take_row(abr_averager *averager, uint32_t polarity);

/* `verdict` is an ABR_ROW_x or an ABR_REJECTED_x. */
void abr_averager_reject(abr_averager *averager, uint32_t verdict, uint32_t row_count);

#endif

/* When to look at the evidence, and what to decide. */
#ifndef ABR_STOP_RULE_H
#define ABR_STOP_RULE_H

#include "averager_state.h"

/* Before the first epoch, and after each row. */
void abr_plan_looks(abr_averager *averager);
void abr_consider_stopping(abr_averager *averager);

/* ABR_REVIEW_x bits for a level whose sweeps are being rejected. */
uint32_t abr_rejection_doubts(const abr_averager *averager);

#endif

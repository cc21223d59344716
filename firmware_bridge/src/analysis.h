/* Takes a series through both networks, doing only the work that a change has made necessary. */
#ifndef ABR_ANALYSIS_H
#define ABR_ANALYSIS_H

#include "series_state.h"

/* Brings the threshold and every entry up to date, from wherever the steps have got to. */
abr_status abr_series_update(abr_series *series);

#endif

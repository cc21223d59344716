/* How alike a level's whole shape is to the next louder one's. */
#ifndef ABR_LIKENESS_H
#define ABR_LIKENESS_H

#include "trace.h"

enum { ABR_MAX_DELAY = 8 }; /* grid points by which the quieter may lag */

typedef struct abr_likeness {
    float unshifted; /* correlation as they stand */
    float shifted;   /* at the best delay */
    float slopes;    /* of their slopes at the best delay, which slow noise sways less */
} abr_likeness;

abr_likeness abr_compare(const abr_settings *settings, const abr_trace *trace,
                         const abr_trace *louder);

#endif

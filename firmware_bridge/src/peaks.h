/* From the waveform network's output to marks on the trace. */
#ifndef ABR_PEAKS_H
#define ABR_PEAKS_H

#include "trace.h"

/* What the waveform network made of one level, before the other levels have their say. */
typedef struct abr_marks {
    float logits[ABR_LOGIT_COUNT];
    float position; /* of the key wave, on the network's grid */
    float focus;    /* the share of the key wave's heat that lies around that position */
    abr_wave waves[ABR_WAVE_COUNT];
} abr_marks;

void abr_find_marks(const abr_settings *settings, const abr_trace *trace, const float *output,
                    abr_marks *marks);

#endif

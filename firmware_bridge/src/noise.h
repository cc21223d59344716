/* The noise in a level's trace: its RMS in the band of the shape, in the waveforms' unit. */
#ifndef ABR_NOISE_H
#define ABR_NOISE_H

#include "trace.h"

/* From its repeats; else from before the stimulus or after the window; else from the trace. */
float abr_measure_noise(const abr_settings *settings, const abr_trace *trace);

#endif

/* The networks' input tensors. Trained weights depend on every detail here, so a change needs a
 * new pack version. Nothing in them reveals an absolute level or amplitude. */
#ifndef ABR_INPUTS_H
#define ABR_INPUTS_H

#include "series.h"

void abr_waveform_input(const abr_settings *settings, const abr_trace *trace,
                        const abr_trace *reference, int8_t *input);

abr_likeness abr_compare(const abr_settings *settings, const abr_trace *trace,
                         const abr_trace *louder);

/* One row for each usable level from `first` on, then rows of zeros. */
void abr_threshold_input(abr_series *series, uint32_t first, int8_t *input);

#endif

/* The networks' input tensors. Trained weights depend on every detail here and in what it reads, so
 * a change needs a new pack version. Nothing in them reveals an absolute level or amplitude. */
#ifndef ABR_INPUTS_H
#define ABR_INPUTS_H

#include "series_state.h"

void abr_waveform_input(abr_series *series, uint32_t index, int8_t *input);

/* One row for each usable level from `first` on, then rows of zeros. */
void abr_threshold_input(abr_series *series, uint32_t first, int8_t *input);

#endif

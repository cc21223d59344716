/* Runs a series' networks, on the library's own engine or on the host's runner. */
#ifndef ABR_INFERENCE_H
#define ABR_INFERENCE_H

#include "series_state.h"

/* Does up to about `most_macs` of a network's work. If the series has no network under way, it
 * starts from the scratch space's input. When none is under way afterwards, the scratch space's
 * values hold the first `output_count` outputs. */
abr_status abr_infer(abr_series *series, uint32_t network, uint32_t output_count,
                     uint32_t most_macs);

#endif

/* Reasons for review that the waveforms and marks give beyond the threshold's own odds. */
#ifndef ABR_DOUBTS_H
#define ABR_DOUBTS_H

#include "series_state.h"

/* ABR_REVIEW_x bits, for a series whose loudest `count` levels respond, once it has been tracked.
 */
uint32_t abr_doubts_about_response(abr_series *series, uint32_t count);

#endif

/* Everything that the analysis trusts about a host's waveform is checked here, once. */
#ifndef ABR_WAVEFORM_CHECK_H
#define ABR_WAVEFORM_CHECK_H

#include "pack.h"

abr_status abr_waveform_check(const abr_settings *settings, const abr_waveform *waveform);

#endif

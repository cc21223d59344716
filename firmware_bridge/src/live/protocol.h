/* What makes a protocol usable. */
#ifndef ABR_PROTOCOL_H
#define ABR_PROTOCOL_H

#include "../model.h"
#include "../resample.h"

/* Checks the host's protocol, which may be of an earlier release, and gives it with every field. */
abr_status abr_protocol_take(const abr_protocol *given, abr_protocol *protocol);

/* The samples from `from_ms` until `to_ms` that a row has. */
abr_span abr_protocol_span(const abr_protocol *protocol, float from_ms, float to_ms);

static inline abr_span abr_protocol_window(const abr_protocol *protocol) {
    return abr_protocol_span(protocol, protocol->window_start_ms, protocol->window_end_ms);
}

#endif

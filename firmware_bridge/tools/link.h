/* The library's calls as messages: what the board's UART carries and the conformance vectors hold.
 *
 * On the wire each message follows its size in bytes. All is in little-endian 32-bit words. A
 * request is a LINK_x and its arguments. A reply is a status and, if that is ABR_OK, the result. */
#ifndef LINK_H
#define LINK_H

#include <abr_edge.h>

enum {
    LINK_DESCRIBE = 1,  /* -> the pack's checksum */
    LINK_SELFTEST = 2,  /* ends the series, whose memory it borrows */
    LINK_SERIES = 3,    /* max_levels */
    LINK_ADD = 4,       /* abr_waveform from sample_count to sweeps, the samples -> abr_level */
    LINK_LEVEL = 5,     /* index -> abr_level */
    LINK_THRESHOLD = 6, /* -> abr_threshold */
    LINK_NETWORK = 7    /* network, input_count, output_count, the input: for timing */
};
enum { LINK_HEADER_WORDS = 9 }; /* the most that come before samples */

typedef struct link_memory {
    void *bytes;
    uint32_t size;
} link_memory;

/* Start from zeros, open the model and supply the memory. */
typedef struct link_state {
    abr_model model;
    link_memory series_memory;
    abr_series *series;
} link_state;

typedef struct link_reply {
    abr_status status;
    union {
        uint32_t word;
        abr_level level;
        abr_threshold threshold;
    } result;
} link_reply;

/* Returns the reply's size in bytes. */
uint32_t link_answer(link_state *state, const uint32_t *request, uint32_t size, link_reply *reply);

#endif

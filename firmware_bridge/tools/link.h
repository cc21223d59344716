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
    LINK_NETWORK = 7,   /* network, input_count, output_count, the input: for timing */
    LINK_SEARCH = 8,    /* abr_protocol, strategy, start_db, the levels -> abr_advice */
    LINK_SWEEPS = 9,    /* row_count, polarity, the rows at the advised level -> the decision */
    LINK_NEXT = 10,     /* ends the level -> link_step */
    LINK_STORE = 11,    /* as LINK_ADD, with no result: the analysis waits */
    LINK_STEP = 12      /* -> 1 if the analysis is done, else 0 */
};
enum { LINK_HEADER_WORDS = 9 }; /* the most that come before samples */

typedef struct link_memory {
    void *bytes;
    uint32_t size;
} link_memory;

enum { LINK_SERIES_LEVELS = 16, LINK_SEARCH_LEVELS = 32 };

typedef struct link_live {
    link_memory averager_memory;
    abr_averager *averager; /* null unless a search is under way */
    abr_protocol protocol;
    abr_search search;
    float levels_db[LINK_SEARCH_LEVELS];
    abr_progress outcomes[LINK_SEARCH_LEVELS];
} link_live;

typedef struct link_step {
    abr_progress progress;
    abr_advice advice;
} link_step;

/* Start from zeros, open the model and supply the memory. */
typedef struct link_state {
    abr_model model;
    link_memory series_memory;
    abr_series *series;
#ifndef LINK_WITHOUT_LIVE
    link_live live;
#endif
} link_state;

typedef struct link_reply {
    abr_status status;
    union {
        uint32_t word;
        abr_level level;
        abr_threshold threshold;
        abr_advice advice;
        link_step step;
    } result;
} link_reply;

/* Returns the reply's size in bytes. */
uint32_t link_answer(link_state *state, const uint32_t *request, uint32_t size, link_reply *reply);

#endif

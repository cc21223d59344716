/* The model pack's layout. Every field is 32 bits and little-endian; offsets are in bytes from
 * the start of the pack. */
#ifndef ABR_PACK_H
#define ABR_PACK_H

#include "abr_edge.h"
#include "crc.h"
#include "network.h"

#include <stddef.h>

#define ABR_PACK_MAGIC 0x50524241u /* "ABRP" */
#define ABR_PACK_VERSION 2u /* the latest. Version 1 has the same layout, and other tensors. */

enum { ABR_NETWORK_COUNT = 2, ABR_WAVEFORM_CHANNELS = 4, ABR_THRESHOLD_ROWS = 32 };

/* The waveform network's logits are these, then one for each wave. Version 1 lacks the last. */
enum {
    ABR_LOGIT_RESPONSE,
    ABR_LOGIT_INVERTED,
    ABR_LOGIT_OTHER_SPECIES,
    ABR_LOGIT_MISTIMED,
    ABR_LOGIT_COUNT
};

/* The threshold network's logits for each level. Version 1 lacks the last. */
enum { ABR_LEVEL_RESPONSE, ABR_LEVEL_INVERTED, ABR_LEVEL_REVERSED, ABR_LEVEL_LOGITS };

#define ABR_NEVER_LOGIT (-16.0f) /* stands for a logit that a pack lacks */

/* The threshold network's inputs for each level. Version 1 ends before ABR_FEATURE_MATCH. */
enum {
    ABR_FEATURE_REPLICATION,
    ABR_FEATURE_RESPONSE,
    ABR_FEATURE_INVERTED,
    ABR_FEATURE_FOCUS,
    ABR_FEATURE_LATENCY,
    ABR_FEATURE_DELAY,
    ABR_FEATURE_UNSHIFTED_LIKENESS,
    ABR_FEATURE_LIKENESS,
    ABR_FEATURE_SLOPE_LIKENESS,
    ABR_FEATURE_SIZE,
    ABR_FEATURE_PROMINENCE,
    ABR_FEATURE_STEP,
    ABR_FEATURE_MATCH,
    ABR_FEATURE_SECOND_MATCH,
    ABR_FEATURE_SIZE_OVER_SMALLEST,
    ABR_FEATURE_SIZE_AGAINST_LOUDER,
    ABR_FEATURE_COUNT
};

typedef struct abr_settings {
    char species[16];
    uint32_t length;      /* of the waveform network's input */
    uint32_t heat_length; /* `length`, or 1 where the network gives a position instead of a map */
    uint32_t waves;       /* a bit for each wave that the network marks */
    uint32_t key_wave;    /* the wave that matters most, and anchors the others */
    float rate_hz;
    float start_ms;
    float min_end_ms;
    float snap_ms;                   /* how far a mark may move to reach a peak */
    float trough_ms[ABR_WAVE_COUNT]; /* how long after each peak its trough is sought */
    float jitter_ms;                 /* how much earlier a quieter level's key wave may be */
    float sure_logit;                /* what some level must reach before a threshold is given */
    float close_db;                  /* thresholds this close count as agreeing */
    float min_uv, max_uv;            /* the plausible RMS of the reference */
    float noisy_uv;                  /* a trace with a larger RMS could hide a response */
    float slow_ms; /* the shape loses its moving mean over this time; 0 keeps it */
} abr_settings;

typedef struct abr_known_answer {
    uint32_t samples_offset; /* int16: ABR_SELFTEST_LEVELS waveforms from 0 ms, loudest first */
    uint32_t sample_count;   /* of each */
    float sample_rate_hz;
    uint32_t digest; /* CRC-32 of each network call's input and output, in order */
} abr_known_answer;

typedef struct abr_pack {
    uint32_t magic;
    uint32_t version;
    uint32_t size;
    uint32_t checksum; /* CRC-32 of all that follows it */
    abr_settings settings;
    uint32_t network_offsets[ABR_NETWORK_COUNT]; /* 0 where a runner must supply the network */
    abr_known_answer known;
} abr_pack;

/* What `checksum` must be, for a pack whose `size` is right. */
static inline uint32_t abr_pack_checksum(const abr_pack *pack) {
    const uint32_t checked_from = offsetof(abr_pack, settings);
    return abr_crc32(0, (const uint8_t *)pack + checked_from, pack->size - checked_from);
}

/* After this succeeds, nothing in the pack can make the library leave its buffers. */
abr_status abr_pack_check(const void *bytes, uint32_t size);

/* Null where the pack holds settings only. */
const abr_network *abr_pack_network(const abr_pack *pack, uint32_t network);

/* How many waves before `wave` the network marks: its channel, or with ABR_WAVE_COUNT, the count.
 */
uint32_t abr_wave_channel(const abr_settings *settings, uint32_t wave);

uint32_t abr_input_count(const abr_pack *pack, uint32_t network);
uint32_t abr_output_count(const abr_pack *pack, uint32_t network);

static inline uint32_t abr_logit_count(const abr_pack *pack) {
    return pack->version == 1 ? ABR_LOGIT_MISTIMED : ABR_LOGIT_COUNT;
}

static inline uint32_t abr_level_logit_count(const abr_pack *pack) {
    return pack->version == 1 ? ABR_LEVEL_REVERSED : ABR_LEVEL_LOGITS;
}

static inline uint32_t abr_feature_count(const abr_pack *pack) {
    return pack->version == 1 ? ABR_FEATURE_MATCH : ABR_FEATURE_COUNT;
}

#endif

/* A series' state: this header, then its levels, their traces, the waveforms' fingerprints and
 * scratch space. It holds no pointer into itself, so it can be copied or moved. It knows none of
 * the steps that work on it. */
#ifndef ABR_SERIES_STATE_H
#define ABR_SERIES_STATE_H

#include "evidence.h"
#include "fingerprint.h"
#include "likeness.h"
#include "model.h"
#include "peaks.h"

enum { ABR_STALE_MARKS = 1, ABR_STALE_EVIDENCE = 2 };

typedef struct abr_entry {
    float level_db;
    abr_marks marks;
    abr_likeness likeness;
    abr_evidence evidence;
    float logits[ABR_LEVEL_LOGITS]; /* the threshold network's */
    uint32_t doubts;                /* ABR_REVIEW_x bits: why it is inconclusive */
    uint8_t decision;               /* ABR_DECISION_x */
    uint8_t slot;                   /* of its trace: entries move to stay in order; traces do not */
    uint8_t stale;                  /* ABR_STALE_x bits */
    uint8_t choice[ABR_WAVE_COUNT]; /* which candidate each wave's track runs through */
    uint8_t came_by[ABR_CANDIDATES]; /* the tracker's scratch space */
} abr_entry;

struct abr_series {
    uint32_t magic;
    uint32_t capacity, count;
    uint32_t usable; /* the first entries, loudest first; flat ones and copies follow */
    uint32_t unit;
    uint32_t fingerprints_taken;
    uint32_t arena_offset; /* from the series: a copy keeps it, and with it a network under way */

    /* How far the analysis has got, beyond what the entries' `stale` says. */
    uint32_t weighed;        /* the first entries, whose logits are up to date */
    abr_network_place place; /* in the network that is under way */
    uint8_t is_inferring;    /* whether one is */
    uint8_t is_stepping;     /* the host has taken a step, and not yet the last */
    uint8_t is_decided;      /* `threshold` and every entry are up to date */

    abr_threshold threshold;
    abr_engine engine;
};

typedef struct abr_scratch {
    float *values; /* a trace being worked on, a kernel's work space, or a network's output */
    int8_t *input; /* a network's input; at least four bytes for each point of a shape */
    uint8_t *arena;
} abr_scratch;

static inline const abr_settings *abr_series_settings(const abr_series *series) {
    return &series->engine.pack->settings;
}

static inline abr_entry *abr_series_entries(abr_series *series) {
    return (abr_entry *)(void *)(series + 1);
}

static inline int abr_shows_wave(const abr_entry *entry, uint32_t wave) {
    return entry->decision == ABR_DECISION_RESPONSE && (entry->marks.visible >> wave & 1u);
}

/* A bit for each wave. An inconclusive level always offers its key wave. */
static inline uint32_t abr_waves_to_mark(const abr_settings *settings, const abr_entry *entry) {
    if (entry->decision == ABR_DECISION_ABSENT) return 0;
    const uint32_t offered = entry->decision == ABR_DECISION_INCONCLUSIVE;
    return entry->marks.visible | offered << settings->key_wave;
}

/* On the network's grid, where the tracker has put it. */
static inline float abr_key_position(const abr_settings *settings, const abr_entry *entry) {
    return entry->marks.positions[settings->key_wave][entry->choice[settings->key_wave]];
}

abr_trace *abr_series_trace(abr_series *series, const abr_entry *entry);
abr_fingerprints abr_series_fingerprints(abr_series *series);
abr_scratch abr_series_scratch(abr_series *series);
abr_status abr_series_check(const abr_series *series);

#endif

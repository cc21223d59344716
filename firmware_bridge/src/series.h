/* A series' state: this header, then its levels, their traces, and scratch space. It holds no
 * pointer into itself, so it can be copied or moved. */
#ifndef ABR_SERIES_H
#define ABR_SERIES_H

#include "model.h"
#include "peaks.h"

/* How alike a level's shape is to the next louder one's. */
typedef struct abr_likeness {
    float unshifted; /* correlation as they stand */
    float shifted;   /* at the best delay */
    float slopes;    /* of their slopes at the best delay, which slow noise sways less */
} abr_likeness;

enum { ABR_STALE_MARKS = 1, ABR_STALE_LIKENESS = 2 };

typedef struct abr_entry {
    float level_db;
    uint32_t slot;  /* of its trace: entries move to stay in order, and traces stay put */
    uint32_t stale; /* ABR_STALE_x bits */
    abr_marks marks;
    abr_likeness likeness;
    float logits[ABR_LEVEL_LOGITS]; /* the threshold network's */
    uint32_t present;
    uint8_t choice[ABR_WAVE_COUNT];  /* which candidate each wave's track runs through */
    uint8_t came_by[ABR_CANDIDATES]; /* the tracker's scratch space */
} abr_entry;

struct abr_series {
    uint32_t magic;
    uint32_t capacity, count;
    uint32_t usable; /* the first entries, loudest first; flat ones follow */
    uint32_t unit;
    uint32_t decided; /* whether `threshold` and every entry are up to date */
    abr_threshold threshold;
    abr_engine engine;
};

typedef struct abr_scratch {
    float *values; /* a trace being worked on, or a network's output */
    int8_t *input;
    uint8_t *arena;
} abr_scratch;

static inline const abr_settings *abr_series_settings(const abr_series *series) {
    return &series->engine.pack->settings;
}

static inline abr_entry *abr_series_entries(abr_series *series) {
    return (abr_entry *)(void *)(series + 1);
}

abr_trace *abr_series_trace(abr_series *series, const abr_entry *entry);
abr_scratch abr_series_scratch(abr_series *series);
abr_status abr_series_check(const abr_series *series);

/* Runs the networks on whatever has changed, and decides (analysis.c). */
abr_status abr_series_update(abr_series *series);

/* Chooses each wave's candidates so that it moves smoothly down the present levels (track.c). */
void abr_series_track(abr_series *series);

/* ABR_REVIEW_x bits, given that the loudest `count` levels respond (doubts.c). */
uint32_t abr_doubts_about_response(abr_series *series, uint32_t count);
uint32_t abr_doubts_about_recording(abr_series *series, uint32_t count);

/* From the threshold network's logits to presence, the threshold and doubts (threshold.c). */
void abr_series_decide(abr_series *series);

#endif

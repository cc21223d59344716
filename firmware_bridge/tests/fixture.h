/* A model, and a made-up ear to give it. */
#ifndef FIXTURE_H
#define FIXTURE_H

#include "check.h"

enum { SAMPLES = 300, LEVELS = 6, MEMORY_WORDS = 4096 };

static inline abr_model open_model(void) {
    abr_model model;
    OK(abr_model_open(&model, abr_model_pack, abr_model_pack_size));
    return model;
}

static inline abr_series *start_series(const abr_model *model, uint64_t memory[MEMORY_WORDS]) {
    abr_series *series;
    OK(abr_series_init(model, LEVELS, memory, 8 * MEMORY_WORDS, &series));
    return series;
}

/* A peak and its trough, later and smaller as `step` lowers the level, in whole nanovolts. */
static inline abr_waveform make_waveform(int step, float samples[SAMPLES]) {
    for (int i = 0; i < SAMPLES; i++) {
        const float t = (float)(i - 125 - 6 * step) / 16, spread = 1 + t * t;
        const int wave = (int)(-(float)(LEVELS - 1 - step) * 200 * t / (spread * spread));
        samples[i] = (float)(wave + random_between(-30, 30));
    }
    return (abr_waveform){.struct_size = sizeof(abr_waveform),
                          .sample_count = SAMPLES,
                          .scale = 0.001f,
                          .sample_rate_hz = 20000,
                          .level_db = (float)(80 - 10 * step),
                          .samples = samples};
}

typedef struct results {
    abr_threshold threshold;
    abr_level levels[LEVELS];
} results;

static inline results results_of(abr_series *series) {
    results all = {.threshold = ABR_INIT(abr_threshold)};
    OK(abr_series_threshold(series, &all.threshold));
    for (uint32_t i = 0; i < all.threshold.level_count; i++) {
        all.levels[i].struct_size = sizeof(abr_level);
        OK(abr_series_level(series, i, &all.levels[i]));
    }
    return all;
}

static inline int same(results a, results b) { return !memcmp(&a, &b, sizeof a); }

#endif

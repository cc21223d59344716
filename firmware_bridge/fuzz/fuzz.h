/* What the fuzzers share. */
#ifndef FUZZ_H
#define FUZZ_H

#include <abr_edge.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

typedef struct source {
    const uint8_t *bytes;
    size_t left;
} source;

/* Zeros once the input has run out. */
static inline void take(source *from, void *to, size_t size) {
    const size_t taken = size < from->left ? size : from->left;
    memcpy(memset(to, 0, size), from->bytes, taken);
    from->bytes += taken;
    from->left -= taken;
}

static inline uint8_t take_byte(source *from) {
    uint8_t byte;
    take(from, &byte, 1);
    return byte;
}

/* Now and then, any four bytes in place of one of a struct's first words. */
static inline void spoil(source *from, void *words, uint32_t count) {
    for (uint8_t at; (at = take_byte(from)) >= 192;) take(from, (char *)words + at % count * 4, 4);
}

/* Exactly `count` samples, which repeat a stretch of the input. The caller frees them. */
static inline void *take_samples(source *from, uint32_t format, uint32_t count) {
    const size_t size = (size_t)count * (format == ABR_FORMAT_INT16 ? 2 : 4);
    const size_t period = 1 + (size_t)take_byte(from);
    uint8_t pattern[256], *samples = malloc(size);
    take(from, pattern, period);
    for (size_t i = 0; i < size; i++) samples[i] = pattern[i % period];
    return samples;
}

static inline void require_sound_waves(const abr_wave *waves, int may_be_found) {
    for (const abr_wave *wave = waves; wave < waves + ABR_WAVE_COUNT; wave++) {
        REQUIRE(isfinite(wave->latency_ms + wave->trough_ms + wave->amplitude));
        REQUIRE(may_be_found || !wave->found);
    }
}

static inline void require_sound_bracket(uint32_t status, float level_db, float absent_db) {
    REQUIRE(!isnan(level_db) == (status >= ABR_THRESHOLD_FOUND));
    if (status == ABR_THRESHOLD_FOUND) REQUIRE(isnan(absent_db) || absent_db < level_db);
    else REQUIRE(!isnan(absent_db) == (status == ABR_THRESHOLD_NO_RESPONSE));
}

static inline void require_sound_results(abr_series *series) {
    abr_threshold threshold = ABR_INIT(abr_threshold);
    if (abr_series_threshold(series, &threshold) == ABR_ERROR_RUNNER) return;
    require_sound_bracket(threshold.status, threshold.level_db, threshold.absent_db);
    REQUIRE(threshold.status != ABR_THRESHOLD_INCONCLUSIVE || threshold.needs_review);
    for (uint32_t i = 0; i < threshold.level_count; i++) {
        abr_level level = ABR_INIT(abr_level);
        REQUIRE(abr_series_level(series, i, &level) == ABR_OK);
        const int is_inconclusive = level.decision == ABR_DECISION_INCONCLUSIVE;
        REQUIRE(level.present || is_inconclusive || level.decision == ABR_DECISION_ABSENT);
        REQUIRE(level.present == (level.decision == ABR_DECISION_RESPONSE));
        REQUIRE(is_inconclusive == (level.needs_review != 0));
        REQUIRE(level.level_db != threshold.level_db || level.present);
        REQUIRE(level.level_db != threshold.absent_db || level.decision == ABR_DECISION_ABSENT);
        REQUIRE(level.probability >= 0 && level.probability <= 1);
        REQUIRE(level.p_value >= 0 && level.p_value <= 1);
        REQUIRE(isnan(level.noise_uv) || (level.noise_uv >= 0 && isfinite(level.noise_uv)));
        require_sound_waves(level.waves, (int)level.present);
        require_sound_waves(level.likely_waves, is_inconclusive);
    }
}

#endif

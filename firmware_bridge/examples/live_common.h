/* What live.c and stream.c share: a made-up ear, the protocol, the search, and printing. */
#ifndef LIVE_COMMON_H
#define LIVE_COMMON_H

#include <abr_edge.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 320, RATE_HZ = 20000, MAX_LEVELS = 16, MAX_AVERAGES = MAX_LEVELS + 2 };
enum { SERIES_BYTES = 25 * 1024, AVERAGER_BYTES = 8 * 1024 };
static const float levels_db[] = {80, 70, 60, 55, 50, 45, 40, 35, 30, 25, 20, 15, 10, 0};

static void check(abr_status status) {
    if (status == ABR_OK) return;
    fprintf(stderr, "%s\n", abr_status_text(status));
    exit(2);
}

static float peak(float offset_ms, float width_ms) {
    const float fall = 1 + offset_ms * offset_ms / (4 * width_ms * width_ms);
    return 1 / (fall * fall * fall);
}

/* Stands in for the subject and the ADC: the next sample, in counts of 10 nV. */
static int16_t made_up_sample(float above_threshold_db, int samples_after_click) {
    static uint32_t random = 1;
    static float noise;
    /* The numbers are made up. A louder click gives a larger and earlier Wave V. */
    const float size = above_threshold_db < 0 ? 0 : 16 + 0.4f * above_threshold_db;
    const float latency_ms = size > 0 ? 4.4f + 60 / size : 0;
    const float after_v_ms = 1000.0f * (float)samples_after_click / (float)RATE_HZ - latency_ms;
    const float wave_i = 0.3f * peak(after_v_ms + 4, 0.3f);
    const float wave_iii = 0.4f * peak(after_v_ms + 1.9f, 0.3f);
    const float wave_v = peak(after_v_ms, 0.4f);
    const float trough = 0.7f * peak(after_v_ms - 1.5f, 0.9f);
    /* Low-passed noise, from the top byte of a linear congruential generator. */
    random = random * 1664525u + 1013904223u;
    noise = 0.8f * noise + (float)(random >> 24) - 127.5f;
    return (int16_t)(size * (wave_i + wave_iii + wave_v - trough) + noise);
}

static abr_protocol recorders_protocol(void) {
    abr_protocol protocol = ABR_INIT(abr_protocol);
    check(abr_protocol_preset("human", &protocol));
    protocol.sample_count = SAMPLES;
    protocol.sample_rate_hz = RATE_HZ;
    protocol.format = ABR_FORMAT_INT16;
    protocol.scale = 0.01f;
    protocol.alternating = 1;
    return protocol;
}

/* Gives the average to the networks, and prints the level. */
static abr_progress end_level(abr_averager *averager, abr_series *series, abr_threshold *networks) {
    abr_progress progress = ABR_INIT(abr_progress);
    abr_waveform average = ABR_INIT(abr_waveform);
    abr_level level = ABR_INIT(abr_level);
    check(abr_averager_progress(averager, &progress));
    check(abr_averager_read(averager, ABR_BUFFER_AVERAGE, &average));
    check(abr_series_add(series, &average, &level));
    check(abr_series_threshold(series, networks));
    const char *words[] = {"", "response", "absent", "inconclusive"};
    printf("%g dB: %s after %u sweeps", progress.level_db, words[progress.decision],
           (unsigned)progress.sweeps);
    /* The statistics decide, so the networks' mark counts even where they are unsure. */
    const abr_wave wave = (level.present ? level.waves : level.likely_waves)[ABR_WAVE_V];
    if (progress.decision == ABR_DECISION_RESPONSE && wave.found) {
        printf(", Wave V at %.2f ms", wave.latency_ms);
    }
    puts("");
    return progress;
}

static void print_threshold(abr_advice advice) {
    if (advice.status == ABR_THRESHOLD_INCONCLUSIVE) puts("Inconclusive");
    else if (advice.status == ABR_THRESHOLD_NO_RESPONSE)
        printf("No response up to %g dB\n", advice.absent_db);
    else if (isnan(advice.absent_db)) printf("Threshold: at most %g dB\n", advice.threshold_db);
    else printf("Threshold: at most %g dB and over %g dB\n", advice.threshold_db, advice.absent_db);
    for (uint32_t reason = 1; reason; reason <<= 1) {
        if (advice.needs_review & reason) printf("Review: %s\n", abr_review_text(reason));
    }
}

/* Records one level until it has a decision. */
typedef abr_averager *level_recorder(const abr_protocol *protocol, float level_db);

static abr_advice search_for_threshold(level_recorder *average_level) {
    static uint64_t series_memory[SERIES_BYTES / sizeof(uint64_t)];
    abr_model model;
    abr_series *series;
    check(abr_model_open(&model, abr_model_pack, abr_model_pack_size));
    check(abr_series_init(&model, MAX_LEVELS, series_memory, sizeof series_memory, &series));

    const abr_protocol protocol = recorders_protocol();
    abr_progress outcomes[MAX_AVERAGES];
    abr_threshold networks = ABR_INIT(abr_threshold);
    abr_advice advice = ABR_INIT(abr_advice);
    abr_search search = {.struct_size = sizeof search,
                         .start_db = 60,
                         .level_count = sizeof levels_db / sizeof *levels_db,
                         .levels_db = levels_db,
                         .outcomes = outcomes,
                         .networks = &networks};
    check(abr_search_advise(&search, &advice));
    while (!advice.done && search.outcome_count < MAX_AVERAGES) {
        abr_averager *averager = average_level(&protocol, advice.next_db);
        outcomes[search.outcome_count++] = end_level(averager, series, &networks);
        check(abr_search_advise(&search, &advice));
    }
    return advice;
}

#endif

/* The whole loop, from single sweeps to a threshold, on a made-up ear.   example_live [THRESHOLD]
 */
#include <abr_edge.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 320, RATE_HZ = 20000, MAX_LEVELS = 16, MAX_AVERAGES = 32 };
enum { SERIES_BYTES = 25 * 1024, AVERAGER_BYTES = 8 * 1024 };

static void check(abr_status status) {
    if (status == ABR_OK) return;
    fprintf(stderr, "%s\n", abr_status_text(status));
    exit(2);
}

static float peak(float offset_ms, float width_ms) {
    const float fall = 1 + offset_ms * offset_ms / (4 * width_ms * width_ms);
    return 1 / (fall * fall * fall);
}

/* Stands in for the recorder: plays one click, and gives a sweep in counts of 10 nV. */
static void record(float above_threshold_db, int16_t *counts) {
    static uint32_t random = 1;
    static float noise;
    /* The numbers are made up. A louder click gives a larger and earlier Wave V. */
    const float size = above_threshold_db < 0 ? 0 : 16 + 0.4f * above_threshold_db;
    for (int i = 0; i < SAMPLES; i++) {
        const float latency_ms = size > 0 ? 4.4f + 60 / size : 0;
        const float after_v_ms = 1000.0f * (float)i / RATE_HZ - latency_ms;
        const float wave_i = 0.3f * peak(after_v_ms + 4, 0.3f);
        const float wave_iii = 0.4f * peak(after_v_ms + 1.9f, 0.3f);
        const float wave_v = peak(after_v_ms, 0.4f);
        const float trough = 0.7f * peak(after_v_ms - 1.5f, 0.9f);
        /* Low-passed noise, from the top byte of a linear congruential generator. */
        random = random * 1664525u + 1013904223u;
        noise = 0.8f * noise + (float)(random >> 24) - 127.5f;
        counts[i] = (int16_t)(size * (wave_i + wave_iii + wave_v - trough) + noise);
    }
}

int main(int argc, char **argv) {
    static uint64_t series_memory[SERIES_BYTES / sizeof(uint64_t)];
    static uint64_t averager_memory[AVERAGER_BYTES / sizeof(uint64_t)];
    static const float levels_db[] = {80, 70, 60, 55, 50, 45, 40, 35, 30, 25, 20, 15, 10, 0};
    const float ear_db = argc > 1 ? (float)atof(argv[1]) : 35;
    abr_model model;
    abr_series *series;
    check(abr_model_open(&model, abr_model_pack, abr_model_pack_size));
    check(abr_series_init(&model, MAX_LEVELS, series_memory, sizeof series_memory, &series));

    abr_protocol protocol = ABR_INIT(abr_protocol);
    check(abr_protocol_preset("human", &protocol));
    protocol.sample_count = SAMPLES;
    protocol.sample_rate_hz = RATE_HZ;
    protocol.format = ABR_FORMAT_INT16;
    protocol.scale = 0.01f;
    protocol.alternating = 1;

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
        abr_averager *averager;
        check(abr_averager_init(&protocol, advice.next_db, averager_memory, sizeof averager_memory,
                                &averager));
        uint32_t decision = ABR_DECISION_CONTINUE;
        for (uint32_t polarity = 0; decision == ABR_DECISION_CONTINUE; polarity ^= 1) {
            int16_t counts[SAMPLES];
            record(advice.next_db - ear_db, counts);
            check(abr_averager_add(averager, counts, 1, polarity, &decision));
        }

        abr_progress progress = ABR_INIT(abr_progress);
        abr_waveform average = ABR_INIT(abr_waveform);
        abr_level level = ABR_INIT(abr_level);
        check(abr_averager_progress(averager, &progress));
        check(abr_averager_read(averager, ABR_BUFFER_AVERAGE, &average));
        check(abr_series_add(series, &average, &level));
        check(abr_series_threshold(series, &networks));
        const char *words[] = {"", "response", "absent", "inconclusive"};
        printf("%g dB: %s after %u sweeps", progress.level_db, words[decision],
               (unsigned)progress.sweeps);
        /* The statistics decide, so the networks' mark counts even where they are unsure. */
        const abr_wave wave = (level.present ? level.waves : level.likely_waves)[ABR_WAVE_V];
        if (decision == ABR_DECISION_RESPONSE && wave.found) {
            printf(", Wave V at %.2f ms", wave.latency_ms);
        }
        puts("");
        outcomes[search.outcome_count++] = progress;
        check(abr_search_advise(&search, &advice));
    }

    if (advice.status == ABR_THRESHOLD_INCONCLUSIVE) puts("Inconclusive");
    else if (advice.status == ABR_THRESHOLD_NO_RESPONSE)
        printf("No response up to %g dB\n", advice.absent_db);
    else if (isnan(advice.absent_db)) printf("Threshold: at most %g dB\n", advice.threshold_db);
    else printf("Threshold: at most %g dB and over %g dB\n", advice.threshold_db, advice.absent_db);
    for (uint32_t reason = 1; reason; reason <<= 1) {
        if (advice.needs_review & reason) printf("Review: %s\n", abr_review_text(reason));
    }
    return 0;
}

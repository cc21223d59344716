/* Each level's outcome as it arrives, then the threshold.   example_series < simulated_ear.txt
 * Each line of input stands in for the recorder: a level in dB, then ADC counts. */
#include <abr_edge.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_LEVELS = 16, SAMPLES = 160, SERIES_BYTES = 25 * 1024 };

static void check(abr_status status) {
    if (status == ABR_OK) return;
    fprintf(stderr, "%s\n", abr_status_text(status));
    exit(2);
}

static int record(float *level_db, int16_t *counts) {
    int fields = scanf("%f", level_db);
    for (int i = 0; i < SAMPLES; i++) fields += scanf("%hd", &counts[i]);
    return fields == 1 + SAMPLES;
}

static void show_level(const abr_level *level) {
    const abr_wave sure = level->waves[ABR_WAVE_V], likely = level->likely_waves[ABR_WAVE_V];
    const char *decisions[] = {"", "response", "absent", "inconclusive"};
    printf("%g dB: %s", level->level_db, decisions[level->decision]);
    if (sure.found) printf(", Wave V at %.2f ms", sure.latency_ms);
    if (likely.found) printf(", Wave V perhaps at %.2f ms", likely.latency_ms);
    puts("");
}

static void show_threshold(const abr_threshold *threshold) {
    switch (threshold->status) {
    case ABR_THRESHOLD_FOUND:
    case ABR_THRESHOLD_AT_OR_BELOW_LOWEST:
        printf("Threshold: at most %g dB", threshold->level_db);
        if (!isnan(threshold->absent_db)) printf(" and over %g dB", threshold->absent_db);
        puts("");
        break;
    case ABR_THRESHOLD_NO_RESPONSE:
        printf("No response up to %g dB\n", threshold->absent_db);
        break;
    default: puts("Inconclusive");
    }
    for (uint32_t reason = 1; reason; reason <<= 1) {
        if (threshold->needs_review & reason) printf("Review: %s\n", abr_review_text(reason));
    }
}

int main(void) {
    /* abr_series_size gives the exact need. */
    static uint64_t memory[SERIES_BYTES / sizeof(uint64_t)];
    abr_model model;
    abr_series *series;
    check(abr_model_open(&model, abr_model_pack, abr_model_pack_size));
    check(abr_model_selftest(&model, memory, sizeof memory));
    check(abr_series_init(&model, MAX_LEVELS, memory, sizeof memory, &series));

    int16_t counts[SAMPLES];
    abr_waveform waveform = ABR_INIT(abr_waveform);
    waveform.samples = counts;
    waveform.sample_count = SAMPLES;
    waveform.format = ABR_FORMAT_INT16;
    waveform.scale = 0.001f; /* microvolts per count */
    waveform.sample_rate_hz = 10000;
    waveform.start_ms = -1;
    while (record(&waveform.level_db, counts)) {
        abr_level level = ABR_INIT(abr_level);
        check(abr_series_add(series, &waveform, &level));
        show_level(&level);
    }

    abr_threshold threshold = ABR_INIT(abr_threshold);
    check(abr_series_threshold(series, &threshold));
    show_threshold(&threshold);
    return 0;
}

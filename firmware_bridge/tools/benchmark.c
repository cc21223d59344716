/* Times a whole analysis on every kernel of this CPU, for boards with no Python. */
#include "files.h"

#include <time.h>

enum { LEVELS = 16, SAMPLES = 420, RATE_HZ = 20000, DEFAULT_MS = 1000 };
enum { LOUDEST_DB = 80, STEP_DB = 5, NOISE_COUNTS = 100 };

static void check(abr_status status) {
    if (status) refuse("abr_benchmark", abr_status_text(status));
}

/* With `live`, each waveform gets its result at once, as on a recorder. */
static void analyse(const abr_model *model, void *memory, uint32_t size, const int16_t *samples,
                    int live) {
    abr_series *series;
    abr_level level = ABR_INIT(abr_level);
    abr_threshold threshold = ABR_INIT(abr_threshold);
    abr_waveform waveform = {.struct_size = sizeof waveform,
                             .sample_count = SAMPLES,
                             .format = ABR_FORMAT_INT16,
                             .scale = 0.001f,
                             .sample_rate_hz = RATE_HZ};
    check(abr_series_init(model, LEVELS, memory, size, &series));
    for (int i = 0; i < LEVELS; i++) {
        waveform.level_db = (float)(LOUDEST_DB - STEP_DB * i);
        waveform.samples = samples + i * SAMPLES;
        check(abr_series_add(series, &waveform, live ? &level : NULL));
    }
    check(abr_series_threshold(series, &threshold));
}

int main(int argc, char **argv) {
    static int16_t noise[LEVELS * SAMPLES];
    const double budget_ms = argc == 3 ? atof(argv[2]) : (double)DEFAULT_MS;
    if (argc < 2 || argc > 3 || !(budget_ms > 0)) refuse("usage", "abr_benchmark PACK [MS]");
    for (int i = 0; i < LEVELS * SAMPLES; i++) {
        noise[i] = (int16_t)(rand() % (2 * NOISE_COUNTS + 1) - NOISE_COUNTS);
    }

    abr_model model;
    uint32_t size;
    void *pack = open_model(argv[1], &model);
    check(abr_series_size(&model, LEVELS, &size));
    void *memory = malloc(size);
    printf("%d levels of %d samples, in %u bytes. Mean CPU microseconds per waveform:\n", LEVELS,
           SAMPLES, (unsigned)size);
    printf("%-12s %14s %14s", "kernel", "whole series", "one at a time");
    for (uint32_t i = 0; abr_kernel_name(i); i++) {
        check(abr_model_use_kernel(&model, abr_kernel_name(i)));
        printf("\n%-12s", abr_kernel_name(i));
        for (int live = 0; live < 2; live++) {
            double spent_ms = 0, runs = 0;
            for (const clock_t start = clock(); spent_ms < budget_ms; runs++) {
                analyse(&model, memory, size, noise, live);
                spent_ms = 1000.0 * (double)(clock() - start) / CLOCKS_PER_SEC;
            }
            printf(" %14.1f", 1000 * spent_ms / runs / (double)LEVELS);
        }
    }
    puts("");
    free(memory);
    free(pack);
    return 0;
}

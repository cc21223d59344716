/* A series outlives its process: `save FILE`, then `restore FILE`. With no arguments it does both
 * in one process, and tries what must be refused. */
#include "fixture.h"
#include "pack.h"

static abr_model model;
static float samples[LEVELS][SAMPLES];
static abr_waveform waveforms[LEVELS];
static uint64_t memory[MEMORY_WORDS], other_memory[MEMORY_WORDS];

/* On the heap, where a pack that is read from a file would be. */
static abr_pack *copy_of_pack(void) {
    return memcpy(malloc(abr_model_pack_size), abr_model_pack, abr_model_pack_size);
}

static abr_series *with_levels(uint64_t *place, int count) {
    abr_series *series = start_series(&model, place);
    for (int step = 0; step < count; step++) OK(abr_series_add(series, waveforms + step, NULL));
    return series;
}

static void stop_in_a_network(void) {
    uint32_t done;
    OK(abr_series_step(with_levels(memory, LEVELS - 1), &done));
}

static void go_on(void) {
    abr_series *series;
    OK(abr_series_resume(&model, memory, sizeof memory, &series));
    OK(abr_series_add(series, waveforms + LEVELS - 1, NULL));
    CHECK(same(results_of(series), results_of(with_levels(other_memory, LEVELS))));
}

static void save(const char *path) {
    FILE *file = fopen(path, "wb");
    stop_in_a_network();
    CHECK(file && fwrite(memory, sizeof memory, 1, file) && !fclose(file));
}

static void restore(const char *path) {
    FILE *file = fopen(path, "rb");
    CHECK(file && fread(memory, sizeof memory, 1, file) && !fclose(file));
    CHECK(abr_series_add((abr_series *)memory, waveforms, NULL) == ABR_ERROR_STALE);
    go_on();
}

static abr_status resume(const abr_model *with, void *saved, uint32_t size) {
    abr_series *series = saved;
    const abr_status status = abr_series_resume(with, saved, size, &series);
    CHECK(!status == !!series);
    return status;
}

static void what_is_no_whole_series_is_refused(void) {
    uint32_t size;
    OK(abr_series_size(&model, LEVELS, &size));
    stop_in_a_network();
    CHECK(abr_series_resume(&model, memory, size, NULL) == ABR_ERROR_NULL);
    CHECK(resume(&model, NULL, size) == ABR_ERROR_NULL);
    CHECK(resume(NULL, memory, size) == ABR_ERROR_NULL);
    CHECK(resume(&model, (char *)memory + 4, size) == ABR_ERROR_ALIGNMENT);
    CHECK(resume(&model, memory, 4) == ABR_ERROR_MEMORY_SIZE);
    CHECK(resume(&model, memory, size - 1) == ABR_ERROR_MEMORY_SIZE);
    OK(resume(&model, memory, size));
    memset((char *)memory + 4, 0xFF, size - 4); /* erased flash, after the first word */
    CHECK(resume(&model, memory, size) == ABR_ERROR_NOT_READY);
    CHECK(resume(&model, memset(memory, 0xFF, size), size) == ABR_ERROR_NOT_READY);
}

/* As after an update that puts another pack at the same address. */
static void another_pack_is_noticed(abr_pack *pack) {
    abr_threshold threshold = ABR_INIT(abr_threshold);
    uint32_t size;
    stop_in_a_network();
    pack->settings.snap_ms /= 2;
    pack->checksum = abr_pack_checksum(pack);
    CHECK(abr_series_threshold((abr_series *)memory, &threshold) == ABR_ERROR_STALE);
    CHECK(abr_series_size(&model, 1, &size) == ABR_ERROR_NOT_READY);
    OK(abr_model_open(&model, pack, abr_model_pack_size));
    CHECK(resume(&model, memory, sizeof memory) == ABR_ERROR_STALE);
}

int main(int count, char **words) {
    abr_pack *pack = copy_of_pack();
    OK(abr_model_open(&model, pack, abr_model_pack_size));
    for (int step = 0; step < LEVELS; step++) waveforms[step] = make_waveform(step, samples[step]);
    if (count == 3) {
        (strcmp(words[1], "save") ? restore : save)(words[2]);
    } else {
        stop_in_a_network();
        go_on();
        what_is_no_whole_series_is_refused();
        another_pack_is_noticed(pack);
    }
    free(pack);
    return 0;
}

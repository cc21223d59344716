/* The calls that take waveforms: any fields and any samples, in any order. */
#include "fuzz.h"

enum { LEVELS = 4, MAX_SAMPLES = 4096 };

static void add(source *input, abr_series *series, uint32_t size) {
    abr_level level = ABR_INIT(abr_level);
    abr_waveform waveform = {.struct_size = sizeof waveform, .scale = 1e-4f};
    waveform.format = take_byte(input) % 3;
    waveform.level_db = take_byte(input) % 8 * 10;
    waveform.sample_rate_hz = 5000 + 200 * take_byte(input);
    waveform.sample_count = 4u * take_byte(input);
    spoil(input, &waveform, 10);
    waveform.sample_count %= MAX_SAMPLES;
    void *samples = take_samples(input, waveform.format, waveform.sample_count);
    waveform.samples = samples;

    void *before = memcpy(malloc(size), series, size);
    if (abr_series_add(series, &waveform, take_byte(input) % 4 ? NULL : &level)) {
        REQUIRE(!memcmp(before, series, size));
    }
    free(before);
    free(samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length) {
    static abr_model model;
    static uint32_t size;
    if (!size) {
        REQUIRE(abr_model_open(&model, abr_model_pack, abr_model_pack_size) == ABR_OK);
        REQUIRE(abr_series_size(&model, LEVELS, &size) == ABR_OK);
    }
    source input = {data, length};
    abr_series *series;
    REQUIRE(abr_series_init(&model, LEVELS, malloc(size), size, &series) == ABR_OK);
    for (int i = 0; i < 8 && input.left; i++) add(&input, series, size);
    require_sound_results(series);
    free(series);
    return 0;
}

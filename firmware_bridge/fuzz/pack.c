/* The pack loader. The input is tried as a pack, and then as a list of changes to the released
 * one, with the checksum made valid. Whatever opens is used. */
#include "fuzz.h"
#include "pack.h"

/* A valid pack may ask for more memory or arithmetic than a fuzzer has time for. */
enum { MAX_MEMORY = 1 << 16, HEADER_WORDS = 256 };

static void use(const void *pack, uint32_t pack_size) {
    abr_model model;
    abr_series *series;
    uint32_t size;
    if (abr_model_open(&model, pack, pack_size)) return;
    REQUIRE(abr_series_size(&model, 3, &size) == ABR_OK);
    if (size > MAX_MEMORY) return;
    void *memory = malloc(size);
    abr_model_selftest(&model, memory, size);
    REQUIRE(abr_series_init(&model, 3, memory, size, &series) == ABR_OK);
    for (uint32_t i = 0; i < 3; i++) {
        const abr_waveform waveform = {.struct_size = sizeof waveform,
                                       .sample_count = 45u << 2 * i,
                                       .format = ABR_FORMAT_INT16,
                                       .scale = 1e-4f,
                                       .sample_rate_hz = 5000,
                                       .level_db = (float)i,
                                       .samples = abr_model_pack + 1000};
        abr_series_add(series, &waveform, NULL);
    }
    require_sound_results(series);
    free(memory);
}

static void use_with_valid_checksum(abr_pack *pack, uint32_t size) {
    if (size >= sizeof *pack) {
        pack->size = size;
        pack->checksum = abr_pack_checksum(pack);
    }
    use(pack, size);
}

/* Most changes go to the headers, since a changed weight is just another model. */
static void change(source *input, uint32_t *words, uint32_t count) {
    const abr_pack *released = (const abr_pack *)abr_model_pack;
    const uint8_t kind = take_byte(input);
    uint16_t place;
    take(input, &place, sizeof place);
    const uint32_t start = kind & 1 ? released->network_offsets[ABR_NETWORK_THRESHOLD] / 4 : 0;
    uint32_t *word = words + (kind & 2 ? place : start + place % HEADER_WORDS) % count;
    if (kind & 4) take(input, word, sizeof *word);
    else *word += (uint32_t)(int8_t)take_byte(input);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    void *pack = memcpy(malloc(size), data, size);
    use(pack, (uint32_t)size);
    use_with_valid_checksum(pack, (uint32_t)size);
    free(pack);

    source input = {data, size};
    const uint32_t cut = take_byte(&input), count = abr_model_pack_size / 4 - (cut > 200 ? cut : 0);
    pack = memcpy(malloc(4 * count), abr_model_pack, 4 * count);
    for (int i = 0; i < 16 && input.left; i++) change(&input, pack, count);
    use_with_valid_checksum(pack, 4 * count);
    free(pack);
    return 0;
}

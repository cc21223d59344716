/* Every mistake gets its status, and leaves the state usable. */
#include "fixture.h"
#include "pack.h"

#include <math.h>

static abr_model model;
static uint64_t memory[MEMORY_WORDS], snapshot[MEMORY_WORDS];
static float samples[SAMPLES];
static abr_waveform good;
static abr_level level = ABR_INIT(abr_level);
static abr_threshold threshold = ABR_INIT(abr_threshold);
static abr_model_info info = ABR_INIT(abr_model_info);

static void every_model_call_gives(abr_status expected, abr_model *bad) {
    abr_series *series;
    uint32_t size;
    CHECK(abr_model_describe(bad, &info) == expected);
    CHECK(abr_model_selftest(bad, memory, sizeof memory) == expected);
    CHECK(abr_model_use_kernel(bad, "portable") == expected);
    CHECK(abr_model_use_runner(bad, NULL, NULL) == expected);
    CHECK(abr_series_size(bad, 1, &size) == expected);
    CHECK(abr_series_init(bad, 1, memory, sizeof memory, &series) == expected && !series);
}

static void every_series_call_gives(abr_status expected, void *bad) {
    uint32_t added;
    const int8_t input = 0;
    CHECK(abr_series_add(bad, &good, &level) == expected);
    CHECK(abr_series_step(bad, &added) == expected && !added);
    CHECK(abr_series_level(bad, 0, &level) == expected);
    CHECK(abr_series_threshold(bad, &threshold) == expected);
    CHECK(abr_series_analyze(bad, &good, 1, &added, &level, 1, &threshold) == expected);
    CHECK(abr_series_run_network(bad, 0, &input, 1, samples, 1) == expected);
}

static void calls_out_of_order(void) {
    abr_model closed = model;
    CHECK(abr_model_open(&closed, NULL, 0) == ABR_ERROR_NULL);
    every_model_call_gives(ABR_ERROR_NOT_READY, &closed);
    every_series_call_gives(ABR_ERROR_NOT_READY, memset(memory, 0, sizeof memory));
    start_series(&model, memory);
    OK(abr_model_selftest(&model, memory, sizeof memory));
    every_series_call_gives(ABR_ERROR_NOT_READY, memory);
    CHECK(abr_series_level(start_series(&model, memory), 0, &level) == ABR_ERROR_ARGUMENT);
}

static void null_pointers(void) {
    abr_series *series = start_series(&model, memory), *none;
    uint32_t added;
    every_model_call_gives(ABR_ERROR_NULL, NULL);
    every_series_call_gives(ABR_ERROR_NULL, NULL);
    const abr_status statuses[] = {
        abr_model_open(NULL, abr_model_pack, abr_model_pack_size),
        abr_model_describe(&model, NULL),
        abr_model_selftest(&model, NULL, sizeof memory),
        abr_model_use_kernel(&model, NULL),
        abr_series_size(&model, 1, NULL),
        abr_series_init(&model, 1, NULL, sizeof memory, &none),
        abr_series_init(&model, 1, memory, sizeof memory, NULL),
        abr_series_add(series, NULL, &level),
        abr_series_step(series, NULL),
        abr_series_level(series, 0, NULL),
        abr_series_threshold(series, NULL),
        abr_series_analyze(series, NULL, 1, &added, &level, 1, &threshold),
        abr_series_analyze(series, &good, 1, NULL, &level, 1, &threshold),
        abr_series_analyze(series, &good, 1, &added, NULL, 1, &threshold),
        abr_series_analyze(series, &good, 1, &added, &level, 1, NULL),
        abr_series_run_network(series, 0, NULL, 0, NULL, 0)};
    for (size_t i = 0; i < COUNT(statuses); i++) CHECK(statuses[i] == ABR_ERROR_NULL);
    OK(abr_series_add(series, &good, &level));
}

static void exactly_the_reported_memory_is_enough(void) {
    abr_series *series;
    uint32_t size;
    CHECK(abr_series_size(&model, 0, &size) == ABR_ERROR_ARGUMENT);
    CHECK(abr_series_size(&model, ABR_MAX_LEVELS + 1, &size) == ABR_ERROR_ARGUMENT);
    OK(abr_series_size(&model, ABR_SELFTEST_LEVELS, &size));
    uint8_t *exact = malloc(size);
    for (uint32_t i = 0; abr_kernel_name(i); i++) {
        abr_model chosen = model;
        OK(abr_model_use_kernel(&chosen, abr_kernel_name(i)));
        OK(abr_model_describe(&chosen, &info));
        CHECK(!strcmp(info.kernel, abr_kernel_name(i)));
        OK(abr_model_selftest(&chosen, exact, size));
    }
    CHECK(abr_model_selftest(&model, exact, size - 1) == ABR_ERROR_MEMORY_SIZE);
    CHECK(abr_series_init(&model, 2, exact, size - 1, &series) == ABR_ERROR_MEMORY_SIZE);
    CHECK(abr_series_init(&model, 2, (char *)memory + 4, size, &series) == ABR_ERROR_ALIGNMENT);
    every_series_call_gives(ABR_ERROR_ALIGNMENT, (char *)memory + 4);
    free(exact);
}

#define REFUSED(change, status)                                                                    \
    do {                                                                                           \
        abr_waveform bad = good;                                                                   \
        bad.change;                                                                                \
        CHECK(abr_series_add(series, &bad, &level) == ABR_ERROR_##status);                         \
        CHECK(!memcmp(memory, snapshot, sizeof memory));                                           \
    } while (0)

static void a_refused_waveform_changes_no_byte(void) {
    abr_series *series = start_series(&model, memory);
    for (int step = LEVELS - 1; step >= 0; step--) {
        good = make_waveform(step, samples);
        OK(abr_series_add(series, &good, &level));
    }
    memcpy(snapshot, memory, sizeof memory);
    REFUSED(samples = NULL, NULL);
    REFUSED(samples = (char *)samples + 1, ALIGNMENT);
    REFUSED(struct_size = 0, STRUCT_SIZE);
    REFUSED(struct_size += 8, STRUCT_SIZE);
    REFUSED(format = 3, ARGUMENT);
    REFUSED(unit = 2, ARGUMENT);
    REFUSED(unit = ABR_UNIT_ARBITRARY, MIXED_UNITS);
    REFUSED(reserved = 1, ARGUMENT);
    REFUSED(scale = 0, ARGUMENT);
    REFUSED(sample_count = 0, WINDOW);
    REFUSED(sample_count = 100, WINDOW);
    REFUSED(sample_count = UINT32_MAX, ARGUMENT);
    REFUSED(sample_rate_hz = 20, SAMPLE_RATE);
    REFUSED(level_db = 85, FULL);
    const float wild[] = {NAN, INFINITY, -INFINITY, 1e30f, -1e30f};
    for (size_t i = 0; i < COUNT(wild); i++) {
        float spoilt[SAMPLES];
        memcpy(spoilt, samples, sizeof spoilt);
        spoilt[i % 2 ? 0 : SAMPLES - 1] = wild[i];
        REFUSED(samples = spoilt, SAMPLES);
        REFUSED(scale = wild[i], ARGUMENT);
        REFUSED(level_db = wild[i], ARGUMENT);
        REFUSED(start_ms = wild[i], WINDOW);
        REFUSED(sample_rate_hz = wild[i], SAMPLE_RATE);
    }
    const int32_t counts[SAMPLES] = {INT32_MIN};
    REFUSED(samples = counts; bad.format = ABR_FORMAT_INT32; bad.scale = 1e6f, SAMPLES);
    abr_level unsized = {0};
    abr_threshold newer = {.struct_size = sizeof newer + 4};
    CHECK(abr_series_add(series, &good, &unsized) == ABR_ERROR_STRUCT_SIZE);
    CHECK(abr_series_threshold(series, &newer) == ABR_ERROR_STRUCT_SIZE);
    CHECK(!memcmp(memory, snapshot, sizeof memory));
}

static void wrong_sizes_and_counts(void) {
    abr_series *series = start_series(&model, memory);
    abr_model_info unsized_info = {0};
    abr_level unsized_level = {0};
    abr_threshold unsized_threshold = {0};
    abr_waveform two[] = {good, good};
    uint32_t added;
    two[1].level_db++;
    CHECK(abr_model_describe(&model, &unsized_info) == ABR_ERROR_STRUCT_SIZE);
    CHECK(abr_series_analyze(series, two, 1, &added, &unsized_level, 1, &threshold) ==
          ABR_ERROR_STRUCT_SIZE);
    CHECK(abr_series_analyze(series, two, 1, &added, &level, 1, &unsized_threshold) ==
          ABR_ERROR_STRUCT_SIZE);
    CHECK(abr_series_analyze(series, two, 1, &added, &level, 0, &threshold) ==
          ABR_ERROR_MEMORY_SIZE);
    CHECK(abr_series_analyze(series, two, 2, &added, &level, 1, &threshold) ==
          ABR_ERROR_MEMORY_SIZE);

    const int8_t input = 0;
    const uint32_t inputs = abr_input_count((const void *)abr_model_pack, 0);
    CHECK(abr_series_run_network(series, 0, &input, inputs, NULL, 1) == ABR_ERROR_NULL);
    CHECK(abr_series_run_network(series, 2, &input, inputs, samples, 1) == ABR_ERROR_ARGUMENT);
    CHECK(abr_series_run_network(series, 0, &input, 1, samples, 1) == ABR_ERROR_ARGUMENT);
    CHECK(abr_series_run_network(series, 0, &input, inputs, samples, 1) == ABR_ERROR_ARGUMENT);
}

static void the_checksum_is_the_standard_one(void) {
    CHECK(abr_crc32(0, "123456789", 9) == 0xCBF43926u);
}

static void damaged_packs(void) {
    const uint32_t size = abr_model_pack_size;
    uint8_t *bytes = memcpy(malloc(size), abr_model_pack, size);
    abr_pack *pack = (abr_pack *)(void *)bytes;
    abr_model copy;
    CHECK(abr_model_open(&copy, bytes, size - 4) == ABR_ERROR_PACK_FORMAT);
    CHECK(abr_model_open(&copy, bytes, 0) == ABR_ERROR_PACK_FORMAT);
    CHECK(abr_model_open(&copy, bytes + 1, size - 1) == ABR_ERROR_ALIGNMENT);
    const uint32_t version = pack->version;
    pack->version = 3;
    CHECK(abr_model_open(&copy, bytes, size) == ABR_ERROR_PACK_VERSION);
    pack->version = version;

    OK(abr_model_open(&copy, bytes, size));
    bytes[pack->known.samples_offset + 101] ^= 0x40; /* as if flash had decayed since */
    CHECK(abr_model_selftest(&copy, memory, sizeof memory) == ABR_ERROR_PACK_CHECKSUM);
    CHECK(abr_model_open(&copy, bytes, size) == ABR_ERROR_PACK_CHECKSUM);
    pack->checksum = abr_pack_checksum(pack);
    OK(abr_model_open(&copy, bytes, size));
    CHECK(abr_model_selftest(&copy, memory, sizeof memory) == ABR_ERROR_SELFTEST);
    free(bytes);
}

static void every_status_has_its_own_text(void) {
    for (abr_status a = -1; a <= ABR_ERROR_STALE; a++) {
        for (abr_status b = -1; b < a; b++) CHECK(strcmp(abr_status_text(a), abr_status_text(b)));
    }
}

static void every_reason_has_its_own_text(void) {
    for (uint32_t a = 1; a <= ABR_REVIEW_UNCALIBRATED; a <<= 1) {
        CHECK(strcmp(abr_review_text(a), abr_review_text(0)));
        for (uint32_t b = 1; b < a; b <<= 1) CHECK(strcmp(abr_review_text(a), abr_review_text(b)));
    }
}

int main(void) {
    model = open_model();
    good = make_waveform(0, samples);
    CHECK(abr_version() == ABR_VERSION);
    CHECK(abr_model_use_kernel(&model, "abacus") == ABR_ERROR_KERNEL);
    calls_out_of_order();
    null_pointers();
    exactly_the_reported_memory_is_enough();
    a_refused_waveform_changes_no_byte();
    wrong_sizes_and_counts();
    the_checksum_is_the_standard_one();
    damaged_packs();
    every_status_has_its_own_text();
    every_reason_has_its_own_text();
    return 0;
}

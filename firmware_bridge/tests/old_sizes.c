/* A program built with release 0.1 has shorter structs. It gets the start of today's results, and
 * no byte after its structs is written. */
#include "fixture.h"

enum { OLD_LEVEL_SIZE = 96, OLD_THRESHOLD_SIZE = 20, OLD_ADVICE_SIZE = 24, PAINT = 0xA5 };

static abr_model model;
static float samples[LEVELS][SAMPLES];
static abr_waveform waveforms[LEVELS];
static uint64_t memory[MEMORY_WORDS];
/* Large enough for today's structs, so that an overrun lands on the paint. */
static results room, other_room;

static void *old_struct(results *place, uint32_t size) {
    return memcpy(memset(place, PAINT, sizeof *place), &size, sizeof size);
}

static int is_painted_from(const results *place, size_t offset) {
    for (; offset < sizeof *place; offset++) {
        if (((const uint8_t *)place)[offset] != PAINT) return 0;
    }
    return 1;
}

/* Whether `old` keeps its own struct_size, and has today's other fields. */
static int is_start_of(const void *today, const void *old, uint32_t size) {
    return !memcmp(old, &size, sizeof size) &&
           !memcmp((const char *)old + sizeof size, (const char *)today + sizeof size,
                   size - sizeof size);
}

static int holds_only(const results *place, const void *today, uint32_t size) {
    return is_start_of(today, place, size) && is_painted_from(place, size);
}

static results one_call_at_a_time(void) {
    abr_series *series = start_series(&model, memory);
    for (int step = 0; step < LEVELS; step++) {
        OK(abr_series_add(series, &waveforms[step], old_struct(&room, OLD_LEVEL_SIZE)));
        const results so_far = results_of(series);
        CHECK(holds_only(&room, &so_far.levels[step], OLD_LEVEL_SIZE));
    }
    const results today = results_of(series);
    for (uint32_t i = 0; i < LEVELS; i++) {
        OK(abr_series_level(series, i, old_struct(&room, OLD_LEVEL_SIZE)));
        CHECK(holds_only(&room, &today.levels[i], OLD_LEVEL_SIZE));
    }
    OK(abr_series_threshold(series, old_struct(&room, OLD_THRESHOLD_SIZE)));
    CHECK(holds_only(&room, &today.threshold, OLD_THRESHOLD_SIZE));
    CHECK(abr_series_level(series, 0, old_struct(&room, OLD_LEVEL_SIZE + 4)) ==
          ABR_ERROR_STRUCT_SIZE);
    return today;
}

static void an_array_keeps_its_old_stride(const results *today) {
    uint32_t added;
    OK(abr_series_analyze(start_series(&model, memory), waveforms, LEVELS, &added,
                          old_struct(&room, OLD_LEVEL_SIZE), LEVELS,
                          old_struct(&other_room, OLD_THRESHOLD_SIZE)));
    for (int i = 0; i < LEVELS; i++)
        CHECK(is_start_of(&today->levels[i], (char *)&room + i * OLD_LEVEL_SIZE, OLD_LEVEL_SIZE));
    CHECK(is_painted_from(&room, LEVELS * OLD_LEVEL_SIZE));
    CHECK(holds_only(&other_room, &today->threshold, OLD_THRESHOLD_SIZE));
}

static void a_search_with_old_networks_and_advice(void) {
    const float levels_db[] = {50, 40, 30};
    abr_progress outcomes[COUNT(levels_db)];
    for (size_t i = 0; i < COUNT(levels_db); i++) {
        outcomes[i] = (abr_progress){.struct_size = sizeof(abr_progress),
                                     .level_db = levels_db[i],
                                     .decision = levels_db[i] > 30 ? ABR_DECISION_RESPONSE
                                                                   : ABR_DECISION_ABSENT};
    }
    const abr_threshold networks = {.struct_size = OLD_THRESHOLD_SIZE,
                                    .status = ABR_THRESHOLD_FOUND,
                                    .level_db = 40,
                                    .needs_review = ABR_REVIEW_NO_GROWTH};
    void *exact = memcpy(malloc(OLD_THRESHOLD_SIZE), &networks,
                         OLD_THRESHOLD_SIZE); /* so that a sanitizer sees a read past it */
    abr_search search = {.struct_size = sizeof search,
                         .start_db = 50,
                         .level_count = COUNT(levels_db),
                         .levels_db = levels_db,
                         .outcomes = outcomes,
                         .networks = exact};
    abr_advice today = ABR_INIT(abr_advice);
    for (; search.outcome_count <= COUNT(outcomes); search.outcome_count++) {
        OK(abr_search_advise(&search, &today));
        OK(abr_search_advise(&search, old_struct(&room, OLD_ADVICE_SIZE)));
        CHECK(holds_only(&room, &today, OLD_ADVICE_SIZE));
    }
    CHECK(today.done && today.threshold_db == 40 && today.needs_review == ABR_REVIEW_NO_GROWTH);
    free(exact);
}

int main(void) {
    model = open_model();
    for (int step = 0; step < LEVELS; step++) waveforms[step] = make_waveform(step, samples[step]);
    const results today = one_call_at_a_time();
    an_array_keeps_its_old_stride(&today);
    a_search_with_old_networks_and_advice();
    return 0;
}

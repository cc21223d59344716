/* Every wrong argument of the live calls gets its status. */
#include "stream_fixture.h"

#include <math.h>

static uint64_t memory[AVERAGER_WORDS], stream_memory[AVERAGER_WORDS];
static abr_protocol good, unsized;
static uint32_t word;

#define GIVES(status, call) CHECK((call) == ABR_ERROR_##status)

static void protocols(void) {
    abr_protocol bad = good;
    GIVES(NULL, abr_protocol_preset("human", NULL));
    GIVES(STRUCT_SIZE, abr_protocol_preset("human", &unsized));
    bad.sweeps_per_row = 0;
    GIVES(ARGUMENT, abr_averager_size(&bad, &word));
    bad = good, bad.min_sweeps = 0;
    GIVES(ARGUMENT, abr_averager_size(&bad, &word));
}

static void averagers(void) {
    abr_averager *averager = new_averager(&good, memory), *none;
    abr_progress progress = {0};
    abr_faults faults = {0};
    abr_waveform waveform = {0};
    GIVES(NULL, abr_averager_size(NULL, &word));
    GIVES(NULL, abr_averager_size(&good, NULL));
    GIVES(NULL, abr_averager_init(&good, 0, memory, sizeof memory, NULL));
    GIVES(NULL, abr_averager_init(&good, 0, NULL, sizeof memory, &none));
    GIVES(ALIGNMENT, abr_averager_init(&good, 0, (char *)memory + 4, sizeof memory - 4, &none));
    GIVES(NULL, abr_averager_add(averager, stream_memory, 1, 0, NULL));
    GIVES(NULL, abr_averager_progress(averager, NULL));
    GIVES(NULL, abr_averager_faults(averager, NULL));
    GIVES(NULL, abr_averager_read(averager, ABR_BUFFER_A, NULL));
    GIVES(STRUCT_SIZE, abr_averager_progress(averager, &progress));
    GIVES(STRUCT_SIZE, abr_averager_faults(averager, &faults));
    GIVES(STRUCT_SIZE, abr_averager_read(averager, ABR_BUFFER_A, &waveform));
}

static void streams(void) {
    abr_stream_settings settings = {.struct_size = sizeof settings, .buffer_samples = 1000};
    abr_stream *stream = new_stream(&good, 0), *none;
    abr_stream_counts counts = {0};
    GIVES(NULL, abr_stream_size(&good, NULL, &word));
    GIVES(NULL, abr_stream_size(&good, &settings, NULL));
    GIVES(STRUCT_SIZE, abr_stream_size(&unsized, &settings, &word));
    GIVES(NULL, abr_stream_init(&good, &settings, stream_memory, sizeof stream_memory, NULL));
    GIVES(NULL, abr_stream_init(&good, &settings, NULL, sizeof stream_memory, &none));
    GIVES(NULL, abr_stream_feed(stream, new_averager(&good, memory), 1, NULL));
    GIVES(NULL, abr_stream_count(stream, NULL));
    GIVES(STRUCT_SIZE, abr_stream_count(stream, &counts));
    settings.min_interval_ms = 5;
    OK(abr_stream_size(&good, &settings, &word));
    free(stream);
}

static void an_averager_of_other_rows_is_not_fed(void) {
    abr_protocol others[] = {good, good, good, good, good};
    abr_stream *stream = new_stream(&good, 0);
    others[0].sample_count++;
    others[1].sample_rate_hz++;
    others[2].start_ms /= 2;
    others[3].format = ABR_FORMAT_INT32;
    others[4].scale *= 2;
    for (size_t i = 0; i < COUNT(others); i++)
        GIVES(ARGUMENT, abr_stream_feed(stream, new_averager(others + i, memory), 1, &word));
    free(stream);
}

static float levels_db[2];
static abr_progress outcome;
static abr_threshold networks;
static abr_search search;
static abr_advice advice;

static void renew_search(void) {
    levels_db[0] = 80, levels_db[1] = 40;
    outcome = (abr_progress){
        .struct_size = sizeof outcome, .level_db = 80, .decision = ABR_DECISION_RESPONSE};
    networks = (abr_threshold)ABR_INIT(abr_threshold);
    advice = (abr_advice)ABR_INIT(abr_advice);
    search = (abr_search){.struct_size = sizeof search,
                          .level_count = 2,
                          .outcome_count = 1,
                          .levels_db = levels_db,
                          .outcomes = &outcome,
                          .networks = &networks};
}

#define REFUSED(change, status)                                                                    \
    (renew_search(), change, CHECK(abr_search_advise(&search, &advice) == ABR_ERROR_##status))

static void searches(void) {
    renew_search();
    OK(abr_search_advise(&search, &advice));
    GIVES(NULL, abr_search_advise(NULL, &advice));
    GIVES(NULL, abr_search_advise(&search, NULL));
    REFUSED(search.levels_db = NULL, NULL);
    REFUSED(search.outcomes = NULL, NULL);
    REFUSED(search.struct_size = 0, STRUCT_SIZE);
    REFUSED(networks.struct_size = 0, STRUCT_SIZE);
    REFUSED(outcome.struct_size = 0, STRUCT_SIZE);
    REFUSED(advice.struct_size = 0, STRUCT_SIZE);
    REFUSED(search.strategy = ABR_STRATEGY_WANG + 1, ARGUMENT);
    REFUSED(search.reserved = 1, ARGUMENT);
    REFUSED(search.start_db = NAN, ARGUMENT);
    REFUSED(search.level_count = 0, ARGUMENT);
    REFUSED(search.level_count = ABR_MAX_LEVELS + 1, ARGUMENT);
    REFUSED(levels_db[1] = INFINITY, ARGUMENT);
    REFUSED(outcome.level_db = NAN, ARGUMENT);
    REFUSED(outcome.decision = ABR_DECISION_INCONCLUSIVE + 1, ARGUMENT);
}

int main(void) {
    good = stream_protocol(ABR_FORMAT_INT16);
    protocols();
    averagers();
    streams();
    an_averager_of_other_rows_is_not_fed();
    searches();
    return 0;
}

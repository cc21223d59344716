#include "link.h"

#include <string.h>

enum { WORD_BYTES = sizeof(uint32_t) };

/* Where each argument lies in a request. The last of each is where its array starts. */
enum { NETWORK_INDEX, NETWORK_INPUT_COUNT, NETWORK_OUTPUT_COUNT, NETWORK_INPUT };
enum { SEARCH_STRATEGY = sizeof(abr_protocol) / WORD_BYTES, SEARCH_START_DB, SEARCH_LEVELS_DB };
enum { SWEEPS_ROW_COUNT, SWEEPS_POLARITY, SWEEPS_ROWS };

/* What follows a request's first word. */
typedef struct arguments {
    const uint32_t *words;
    uint32_t count;
} arguments;

static int holds_samples(uint32_t words, uint32_t format, uint64_t count) {
    return count <= (uint64_t)words * (format == ABR_FORMAT_INT16 ? 2 : 1);
}

static abr_status describe(link_state *state, uint32_t *checksum) {
    abr_model_info info = ABR_INIT(abr_model_info);
    const abr_status status = abr_model_describe(&state->model, &info);
    *checksum = info.checksum;
    return status;
}

static abr_status add(link_state *state, arguments given, abr_level *level) {
    enum { FIELDS = 8 }; /* of abr_waveform, from sample_count to sweeps */
    abr_waveform waveform = ABR_INIT(abr_waveform);
    if (given.count < FIELDS) return ABR_ERROR_ARGUMENT;
    memcpy((char *)&waveform + sizeof waveform.struct_size, given.words, WORD_BYTES * FIELDS);
    waveform.samples = given.words + FIELDS;
    if (!holds_samples(given.count - FIELDS, waveform.format, waveform.sample_count)) {
        return ABR_ERROR_ARGUMENT;
    }
    return abr_series_add(state->series, &waveform, level);
}

/* The output goes to the unused end of the series' memory, so start a series of one level. */
static abr_status run_network(link_state *state, arguments given) {
    const link_memory memory = state->series_memory;
    const uint32_t max_outputs = memory.size / WORD_BYTES / 4; /* a quarter of the memory */
    if (given.count < NETWORK_INPUT) return ABR_ERROR_ARGUMENT;
    const uint32_t inputs = given.words[NETWORK_INPUT_COUNT];
    const uint32_t outputs = given.words[NETWORK_OUTPUT_COUNT];
    if (inputs > WORD_BYTES * (given.count - NETWORK_INPUT) || outputs > max_outputs) {
        return ABR_ERROR_ARGUMENT;
    }
    float *output = (float *)memory.bytes + memory.size / WORD_BYTES - outputs;
    return abr_series_run_network(state->series, given.words[NETWORK_INDEX],
                                  (const void *)(given.words + NETWORK_INPUT), inputs, output,
                                  outputs);
}

#ifndef LINK_WITHOUT_LIVE
static abr_status advise(link_state *state, abr_advice *advice) {
    link_live *live = &state->live;
    abr_threshold networks = ABR_INIT(abr_threshold);
    abr_search search = live->search;
    search.networks = &networks;
    live->averager = NULL;
    abr_status status = abr_series_threshold(state->series, &networks);
    if (!status) status = abr_search_advise(&search, advice);
    if (status || advice->done) return status;
    if (search.outcome_count == LINK_SEARCH_LEVELS) return ABR_ERROR_FULL;
    return abr_averager_init(&live->protocol, advice->next_db, live->averager_memory.bytes,
                             live->averager_memory.size, &live->averager);
}

static abr_status start_search(link_state *state, arguments given, abr_advice *advice) {
    link_live *live = &state->live;
    if (given.count < SEARCH_LEVELS_DB || given.count > SEARCH_LEVELS_DB + LINK_SEARCH_LEVELS)
        return ABR_ERROR_ARGUMENT;
    live->averager = NULL;
    live->search = (abr_search){.struct_size = sizeof(abr_search),
                                .strategy = given.words[SEARCH_STRATEGY],
                                .level_count = given.count - SEARCH_LEVELS_DB,
                                .levels_db = live->levels_db,
                                .outcomes = live->outcomes};
    memcpy(&live->protocol, given.words, sizeof live->protocol);
    memcpy(&live->search.start_db, given.words + SEARCH_START_DB, sizeof(float));
    memcpy(live->levels_db, given.words + SEARCH_LEVELS_DB, WORD_BYTES * live->search.level_count);
    const abr_status status =
        abr_series_init(&state->model, LINK_SERIES_LEVELS, state->series_memory.bytes,
                        state->series_memory.size, &state->series);
    return status ? status : advise(state, advice);
}

static abr_status add_sweeps(link_live *live, arguments given, uint32_t *decision) {
    if (given.count < SWEEPS_ROWS) return ABR_ERROR_ARGUMENT;
    const uint32_t row_count = given.words[SWEEPS_ROW_COUNT];
    const uint64_t sample_count = (uint64_t)row_count * live->protocol.sample_count;
    if (!holds_samples(given.count - SWEEPS_ROWS, live->protocol.format, sample_count)) {
        return ABR_ERROR_ARGUMENT;
    }
    return abr_averager_add(live->averager, given.words + SWEEPS_ROWS, row_count,
                            given.words[SWEEPS_POLARITY], decision);
}

static abr_status end_level(link_state *state, link_step *step) {
    link_live *live = &state->live;
    abr_waveform average = ABR_INIT(abr_waveform);
    *step = (link_step){.progress = ABR_INIT(abr_progress), .advice = ABR_INIT(abr_advice)};
    abr_status status = abr_averager_progress(live->averager, &step->progress);
    if (!status) status = abr_averager_read(live->averager, ABR_BUFFER_AVERAGE, &average);
    if (!status) status = abr_series_add(state->series, &average, NULL);
    if (status) return status;
    live->outcomes[live->search.outcome_count++] = step->progress;
    return advise(state, &step->advice);
}
#endif

/* Chooses the reply's result, and sets its struct_size. */
#define RESULT(member)                                                                             \
    (*size = sizeof reply->result.member, reply->result.word = *size, &reply->result.member)

static abr_status dispatch(link_state *state, uint32_t kind, arguments given, link_reply *reply,
                           uint32_t *size) {
    const link_memory memory = state->series_memory;
    const uint32_t first = given.count ? given.words[0] : 0;
    switch (kind) {
    case LINK_DESCRIBE: return describe(state, RESULT(word));
    case LINK_SELFTEST: return abr_model_selftest(&state->model, memory.bytes, memory.size);
    case LINK_SERIES:
        return abr_series_init(&state->model, first, memory.bytes, memory.size, &state->series);
    case LINK_ADD: return add(state, given, RESULT(level));
    case LINK_STORE: return add(state, given, NULL);
    case LINK_STEP: return abr_series_step(state->series, RESULT(word));
    case LINK_LEVEL: return abr_series_level(state->series, first, RESULT(level));
    case LINK_THRESHOLD: return abr_series_threshold(state->series, RESULT(threshold));
    case LINK_NETWORK: return run_network(state, given);
#ifndef LINK_WITHOUT_LIVE
    case LINK_SEARCH: return start_search(state, given, RESULT(advice));
    case LINK_SWEEPS: return add_sweeps(&state->live, given, RESULT(word));
    case LINK_NEXT: return end_level(state, RESULT(step));
#endif
    default: return ABR_ERROR_ARGUMENT;
    }
}

uint32_t link_answer(link_state *state, const uint32_t *request, uint32_t size, link_reply *reply) {
    uint32_t result_size = 0;
    const arguments given = {.words = request + 1, .count = size / WORD_BYTES - 1};
    reply->status = size < WORD_BYTES ? ABR_ERROR_ARGUMENT
                                      : dispatch(state, request[0], given, reply, &result_size);
    return (uint32_t)sizeof reply->status + (reply->status ? 0 : result_size);
}

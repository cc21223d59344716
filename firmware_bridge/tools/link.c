#include "link.h"

#include <string.h>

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
    enum { FIELDS = 8 };
    abr_waveform waveform = ABR_INIT(abr_waveform);
    if (given.count < FIELDS) return ABR_ERROR_ARGUMENT;
    memcpy((char *)&waveform + sizeof waveform.struct_size, given.words, 4 * FIELDS);
    waveform.samples = given.words + FIELDS;
    if (!holds_samples(given.count - FIELDS, waveform.format, waveform.sample_count)) {
        return ABR_ERROR_ARGUMENT;
    }
    return abr_series_add(state->series, &waveform, level);
}

/* The output goes to the unused end of the series' memory, so start a series of one level. */
static abr_status run_network(link_state *state, arguments given) {
    const link_memory memory = state->series_memory;
    if (given.count < 3) return ABR_ERROR_ARGUMENT;
    const uint32_t inputs = given.words[1], outputs = given.words[2];
    if (inputs > 4 * (given.count - 3) || outputs > memory.size / 16) return ABR_ERROR_ARGUMENT;
    return abr_series_run_network(state->series, given.words[0], (const void *)(given.words + 3),
                                  inputs, (float *)memory.bytes + memory.size / 4 - outputs,
                                  outputs);
}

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
    case LINK_LEVEL: return abr_series_level(state->series, first, RESULT(level));
    case LINK_THRESHOLD: return abr_series_threshold(state->series, RESULT(threshold));
    case LINK_NETWORK: return run_network(state, given);
    default: return ABR_ERROR_ARGUMENT;
    }
}

uint32_t link_answer(link_state *state, const uint32_t *request, uint32_t size, link_reply *reply) {
    uint32_t result_size = 0;
    const arguments given = {request + 1, size / 4 - 1};
    reply->status =
        size < 4 ? ABR_ERROR_ARGUMENT : dispatch(state, request[0], given, reply, &result_size);
    return (uint32_t)sizeof reply->status + (reply->status ? 0 : result_size);
}

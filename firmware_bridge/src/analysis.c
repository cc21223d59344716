#include "maths.h"

#include "analysis.h"
#include "inputs.h"
#include "threshold.h"

#define MAX_OUTPUT 1e4f    /* a runner that gives a larger magnitude has failed */
enum { CONTEXT_ROWS = 8 }; /* no row of the threshold network sees further than this */

abr_status abr_series_run_network(abr_series *series, uint32_t network, const int8_t *input,
                                  uint32_t input_count, float *output, uint32_t output_count) {
    const abr_status status = input && output ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_pack *pack = series->engine.pack;
    if (network >= ABR_NETWORK_COUNT || input_count != abr_input_count(pack, network) ||
        output_count != abr_output_count(pack, network)) {
        return ABR_ERROR_ARGUMENT;
    }
    const abr_network *layers = abr_pack_network(pack, network);
    if (!layers) return ABR_ERROR_RUNNER;
    abr_network_run(layers, series->engine.kernel, abr_series_scratch(series).arena, input, output);
    return ABR_OK;
}

static abr_status infer(abr_series *series, uint32_t network, abr_scratch scratch) {
    const abr_engine *engine = &series->engine;
    const uint32_t inputs = abr_input_count(engine->pack, network);
    const uint32_t outputs = abr_output_count(engine->pack, network);
    if (!engine->runner) {
        return abr_series_run_network(series, network, scratch.input, inputs, scratch.values,
                                      outputs);
    }
    int valid =
        !engine->runner(engine->context, network, scratch.input, inputs, scratch.values, outputs);
    for (uint32_t i = 0; valid && i < outputs; i++) {
        valid = abr_within(scratch.values[i], -MAX_OUTPUT, MAX_OUTPUT);
    }
    return valid ? ABR_OK : ABR_ERROR_RUNNER;
}

static abr_status renew_marks(abr_series *series, uint32_t index, abr_scratch scratch) {
    abr_entry *entry = abr_series_entries(series) + index;
    if (!(entry->stale & ABR_STALE_MARKS)) return ABR_OK;
    abr_waveform_input(series, index, scratch.input);
    const abr_status status = infer(series, ABR_NETWORK_WAVEFORM, scratch);
    if (status) return status;
    abr_find_marks(series->engine.pack, abr_series_trace(series, entry), scratch.values,
                   &entry->marks);
    entry->stale = ABR_STALE_EVIDENCE;
    return ABR_OK;
}

/* A level is held against the next louder ones, and the loudest against the next quieter. */
static void renew_evidence(abr_series *series, uint32_t index, abr_scratch scratch) {
    const abr_settings *settings = abr_series_settings(series);
    abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    if (!entry->stale) return;
    const uint32_t available = index ? index : series->usable - 1;
    const uint32_t count = available < ABR_NEIGHBOURS ? available : ABR_NEIGHBOURS;
    abr_neighbour neighbours[ABR_NEIGHBOURS] = {{0}};
    for (uint32_t i = 0; i < count; i++) {
        const abr_entry *other = index ? entry - 1 - i : entry + 1 + i;
        neighbours[i] =
            (abr_neighbour){.trace = abr_series_trace(series, other),
                            .key_position = other->marks.positions[settings->key_wave][ABR_HOTTEST],
                            .louder_db = other->level_db - entry->level_db};
    }
    const abr_trace *trace = abr_series_trace(series, entry);
    entry->evidence = abr_weigh_evidence(settings, trace, neighbours, count, scratch.input);
    entry->likeness = index ? abr_compare(settings, trace, neighbours->trace)
                            : (abr_likeness){.unshifted = 0.0f, .shifted = 0.0f, .slopes = 0.0f};
    entry->stale = 0;
}

/* A long series goes through in overlapping pieces, each level with its full context. */
static abr_status weigh_levels(abr_series *series, abr_scratch scratch) {
    abr_entry *entries = abr_series_entries(series);
    const uint32_t logit_count = abr_level_logit_count(series->engine.pack);
    for (uint32_t index = 0; index < series->usable;) {
        const uint32_t first = index ? index - CONTEXT_ROWS : 0;
        abr_threshold_input(series, first, scratch.input);
        const abr_status status = infer(series, ABR_NETWORK_THRESHOLD, scratch);
        if (status) return status;
        for (; index < series->usable && index - first < ABR_THRESHOLD_ROWS - CONTEXT_ROWS;
             index++) {
            entries[index].logits[ABR_LEVEL_REVERSED] = ABR_NEVER_LOGIT;
            memcpy(entries[index].logits, scratch.values + (index - first) * logit_count,
                   logit_count * sizeof(float));
        }
    }
    return ABR_OK;
}

abr_status abr_series_update(abr_series *series) {
    if (series->decided) return ABR_OK;
    const abr_scratch scratch = abr_series_scratch(series);
    abr_status status = ABR_OK;
    for (uint32_t i = 0; !status && i < series->usable; i++)
        status = renew_marks(series, i, scratch);
    if (status) return status;
    for (uint32_t i = 0; i < series->usable; i++) renew_evidence(series, i, scratch);
    status = weigh_levels(series, scratch);
    if (status) return status;
    abr_series_decide(series);
    series->decided = 1;
    return ABR_OK;
}

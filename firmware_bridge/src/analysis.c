/* Takes a series through both networks, doing only the work that a change has made necessary. */
#include "maths.h"

#include "inputs.h"

#define MAX_OUTPUT 1e4f
enum { CONTEXT_ROWS = 8 }; /* no row of the threshold network sees further than this */

abr_status abr_series_run_network(abr_series *series, uint32_t network, const int8_t *input,
                                  uint32_t input_count, float *output, uint32_t output_count) {
    const abr_status status = input && output ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_settings *settings = abr_series_settings(series);
    if (network >= ABR_NETWORK_COUNT || input_count != abr_input_count(settings, network) ||
        output_count != abr_output_count(settings, network)) {
        return ABR_ERROR_ARGUMENT;
    }
    const abr_network *layers = abr_pack_network(series->engine.pack, network);
    if (!layers) return ABR_ERROR_RUNNER;
    abr_network_run(layers, series->engine.kernel, abr_series_scratch(series).arena, input, output);
    return ABR_OK;
}

static abr_status infer(abr_series *series, uint32_t network, abr_scratch scratch) {
    const abr_engine *engine = &series->engine;
    const uint32_t inputs = abr_input_count(abr_series_settings(series), network);
    const uint32_t outputs = abr_output_count(abr_series_settings(series), network);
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

static abr_status update_level(abr_series *series, uint32_t index, abr_scratch scratch) {
    const abr_settings *settings = abr_series_settings(series);
    abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const abr_trace *trace = abr_series_trace(series, entry);
    if (entry->stale & ABR_STALE_MARKS) {
        abr_waveform_input(settings, trace, abr_series_trace(series, entries), scratch.input);
        const abr_status status = infer(series, ABR_NETWORK_WAVEFORM, scratch);
        if (status) return status;
        abr_find_marks(settings, trace, scratch.values, &entry->marks);
    }
    if (entry->stale & ABR_STALE_LIKENESS) {
        entry->likeness = index ? abr_compare(settings, trace, abr_series_trace(series, entry - 1))
                                : (abr_likeness){0.0f, 0.0f, 0.0f};
    }
    entry->stale = 0;
    return ABR_OK;
}

/* A long series goes through in overlapping pieces, each level with its full context. */
static abr_status weigh_levels(abr_series *series, abr_scratch scratch) {
    abr_entry *entries = abr_series_entries(series);
    for (uint32_t index = 0; index < series->usable;) {
        const uint32_t first = index ? index - CONTEXT_ROWS : 0;
        abr_threshold_input(series, first, scratch.input);
        const abr_status status = infer(series, ABR_NETWORK_THRESHOLD, scratch);
        if (status) return status;
        for (; index < series->usable && index - first < ABR_THRESHOLD_ROWS - CONTEXT_ROWS;
             index++) {
            memcpy(entries[index].logits, scratch.values + (index - first) * ABR_LEVEL_LOGITS,
                   sizeof entries->logits);
        }
    }
    return ABR_OK;
}

abr_status abr_series_update(abr_series *series) {
    if (series->decided) return ABR_OK;
    const abr_scratch scratch = abr_series_scratch(series);
    abr_status status = ABR_OK;
    for (uint32_t i = 0; !status && i < series->usable; i++)
        status = update_level(series, i, scratch);
    if (!status) status = weigh_levels(series, scratch);
    if (status) return status;
    abr_series_decide(series);
    series->decided = 1;
    return ABR_OK;
}

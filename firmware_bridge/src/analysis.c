#include "maths.h"

#include "analysis.h"
#include "inference.h"
#include "inputs.h"
#include "threshold.h"

enum { CONTEXT_ROWS = 8 };      /* no row of the threshold network sees further than this */
enum { STEP_MACS = 64 * 1024 }; /* every layer of a released network fits */

static abr_status work_on_marks(abr_series *series, uint32_t index, uint32_t most_macs) {
    const abr_pack *pack = series->engine.pack;
    const abr_scratch scratch = abr_series_scratch(series);
    if (!series->is_inferring) abr_waveform_input(series, index, scratch.input);
    const uint32_t output_count = abr_output_count(pack, ABR_NETWORK_WAVEFORM);
    const abr_status status = abr_infer(series, ABR_NETWORK_WAVEFORM, output_count, most_macs);
    if (status || series->is_inferring) return status;
    abr_entry *entry = abr_series_entries(series) + index;
    abr_find_marks(pack, abr_series_trace(series, entry), scratch.values, &entry->marks);
    entry->stale = ABR_STALE_EVIDENCE;
    return ABR_OK;
}

/* A level is held against the next louder ones, and the loudest against the next quieter. */
static void renew_evidence(abr_series *series, uint32_t index) {
    const abr_scratch scratch = abr_series_scratch(series);
    const abr_settings *settings = abr_series_settings(series);
    abr_entry *entries = abr_series_entries(series), *entry = entries + index;
    const uint32_t available = index ? index : series->usable - 1;
    const uint32_t count = abr_min_count(available, ABR_NEIGHBOURS);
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
static abr_status work_on_logits(abr_series *series, uint32_t most_macs) {
    const abr_scratch scratch = abr_series_scratch(series);
    const uint32_t first = series->weighed ? series->weighed - CONTEXT_ROWS : 0;
    const uint32_t rows = abr_min_count(series->usable - first, ABR_THRESHOLD_ROWS - CONTEXT_ROWS);
    const uint32_t width = abr_level_logit_count(series->engine.pack);
    if (!series->is_inferring) abr_threshold_input(series, first, scratch.input);
    const abr_status status = abr_infer(series, ABR_NETWORK_THRESHOLD, rows * width, most_macs);
    if (status || series->is_inferring) return status;
    for (; series->weighed < first + rows; series->weighed++) {
        float *logits = abr_series_entries(series)[series->weighed].logits;
        const float *found = scratch.values + (series->weighed - first) * width;
        for (uint32_t i = 0; i < ABR_LEVEL_LOGITS; i++)
            logits[i] = i < width ? found[i] : ABR_NEVER_LOGIT;
    }
    return ABR_OK;
}

/* Its index, or `usable` if there is none. */
static uint32_t first_stale(abr_series *series, uint32_t stale) {
    uint32_t index = 0;
    while (index < series->usable && !(abr_series_entries(series)[index].stale & stale)) index++;
    return index;
}

/* Each stage needs the one before it to be complete for every level. */
static abr_status do_next_piece(abr_series *series, uint32_t most_macs) {
    const uint32_t unmarked = first_stale(series, ABR_STALE_MARKS);
    if (unmarked < series->usable) return work_on_marks(series, unmarked, most_macs);
    const uint32_t untested = first_stale(series, ABR_STALE_EVIDENCE);
    if (untested < series->usable) {
        renew_evidence(series, untested);
        return ABR_OK;
    }
    if (series->weighed < series->usable) return work_on_logits(series, most_macs);
    abr_series_decide(series);
    series->is_decided = 1;
    return ABR_OK;
}

abr_status abr_series_step(abr_series *series, uint32_t *done) {
    if (!done) return ABR_ERROR_NULL;
    *done = 0;
    abr_status status = abr_series_check(series);
    if (status) return status;
    if (!series->is_decided) status = do_next_piece(series, STEP_MACS);
    series->is_stepping = !status && !series->is_decided;
    *done = series->is_decided;
    return status;
}

abr_status abr_series_update(abr_series *series) {
    abr_status status = ABR_OK;
    series->is_stepping = 0;
    while (!status && !series->is_decided) status = do_next_piece(series, UINT32_MAX);
    return status;
}

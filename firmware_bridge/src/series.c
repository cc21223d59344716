/* The calls that put waveforms into a series and take results out. */
#include "maths.h"

#include "series.h"

static abr_entry *find_level(abr_series *series, float level_db) {
    abr_entry *entries = abr_series_entries(series);
    for (uint32_t i = 0; i < series->count; i++) {
        if (entries[i].level_db == level_db) return &entries[i];
    }
    return NULL;
}

static abr_entry withdraw(abr_series *series, uint32_t index) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry entry = entries[index];
    memmove(entries + index, entries + index + 1, (--series->count - index) * sizeof entry);
    series->usable -= index < series->usable;
    return entry;
}

/* Marks what depends on the usable entry at `index`, or on the one that used to be there. */
static void invalidate(abr_series *series, uint32_t index) {
    abr_entry *entries = abr_series_entries(series);
    for (uint32_t i = index; i < series->usable; i++) {
        if (index == 0) entries[i].stale |= ABR_STALE_MARKS;
        if (i <= index + 1) entries[i].stale |= ABR_STALE_LIKENESS;
    }
}

static void insert(abr_series *series, float level_db, uint32_t slot) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry entry = {.level_db = level_db, .slot = slot, .stale = ABR_STALE_MARKS};
    if (abr_trace_is_flat(abr_series_trace(series, &entry))) {
        entries[series->count++] = entry;
        return;
    }
    uint32_t index = 0;
    while (index < series->usable && entries[index].level_db > level_db) index++;
    memmove(entries + index + 1, entries + index, (series->count++ - index) * sizeof entry);
    entries[index] = entry;
    series->usable++;
    invalidate(series, index);
}

static abr_status store(abr_series *series, const abr_waveform *waveform) {
    const abr_settings *settings = abr_series_settings(series);
    if (!ABR_SIZE_IS_KNOWN(waveform)) return ABR_ERROR_STRUCT_SIZE;
    const abr_status status = abr_waveform_check(settings, waveform);
    if (status) return status;
    if (series->count && waveform->unit != series->unit) return ABR_ERROR_MIXED_UNITS;

    abr_entry entry = {.slot = series->count};
    const abr_entry *repeated = find_level(series, waveform->level_db);
    if (repeated) {
        const uint32_t index = (uint32_t)(repeated - abr_series_entries(series));
        entry = withdraw(series, index);
        invalidate(series, index);
    } else if (series->count == series->capacity) {
        return ABR_ERROR_FULL;
    }
    abr_trace_add(settings, abr_series_trace(series, &entry), waveform,
                  abr_series_scratch(series).values);
    insert(series, waveform->level_db, entry.slot);
    series->unit = waveform->unit;
    series->decided = 0;
    return ABR_OK;
}

static void report(abr_series *series, const abr_entry *entry, abr_level *level) {
    *level = (abr_level){.struct_size = sizeof *level, .level_db = entry->level_db};
    if (entry >= abr_series_entries(series) + series->usable) return;
    level->probability = abr_sigmoid(entry->logits[ABR_LOGIT_RESPONSE]);
    level->present = entry->present;
    if (!entry->present) return;
    abr_measure_waves(abr_series_settings(series), abr_series_trace(series, entry), &entry->marks,
                      entry->choice, level->waves);
}

/* Callers count levels from the loudest, flat ones included. */
static const abr_entry *entry_of_rank(abr_series *series, uint32_t rank) {
    const abr_entry *entries = abr_series_entries(series), *entry = entries;
    if (series->usable == series->count) return entries + rank;
    for (;; entry++) {
        uint32_t louder = 0;
        for (uint32_t i = 0; i < series->count; i++)
            louder += entries[i].level_db > entry->level_db;
        if (louder == rank) return entry;
    }
}

abr_status abr_series_add(abr_series *series, const abr_waveform *waveform, abr_level *level) {
    abr_status status = waveform ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    if (level && !ABR_SIZE_IS_KNOWN(level)) return ABR_ERROR_STRUCT_SIZE;
    status = store(series, waveform);
    if (status || !level) return status;
    status = abr_series_update(series);
    if (!status) report(series, find_level(series, waveform->level_db), level);
    return status;
}

abr_status abr_series_threshold(abr_series *series, abr_threshold *threshold) {
    abr_status status = threshold ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(threshold)) return ABR_ERROR_STRUCT_SIZE;
    status = abr_series_update(series);
    if (!status) *threshold = series->threshold;
    return status;
}

abr_status abr_series_level(abr_series *series, uint32_t index, abr_level *level) {
    abr_status status = level ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(level)) return ABR_ERROR_STRUCT_SIZE;
    if (index >= series->count) return ABR_ERROR_ARGUMENT;
    status = abr_series_update(series);
    if (!status) report(series, entry_of_rank(series, index), level);
    return status;
}

abr_status abr_series_analyze(abr_series *series, const abr_waveform *waveforms,
                              uint32_t waveform_count, uint32_t *added, abr_level *levels,
                              uint32_t level_capacity, abr_threshold *threshold) {
    if (!waveforms || !added || !levels || !threshold) return ABR_ERROR_NULL;
    *added = 0;
    abr_status status = abr_series_check(series);
    if (status) return status;
    if (level_capacity == 0) return ABR_ERROR_MEMORY_SIZE;
    if (!ABR_SIZE_IS_KNOWN(levels) || !ABR_SIZE_IS_KNOWN(threshold)) return ABR_ERROR_STRUCT_SIZE;
    for (; *added < waveform_count; ++*added) {
        status = store(series, waveforms + *added);
        if (status) return status;
    }
    if (series->count > level_capacity) return ABR_ERROR_MEMORY_SIZE;
    status = abr_series_threshold(series, threshold);
    for (uint32_t i = 0; !status && i < series->count; i++) {
        report(series, entry_of_rank(series, i), levels + i);
    }
    return status;
}

/* The calls that put waveforms into a series and take results out. */
#include "maths.h"

#include "analysis.h"
#include "waveform_check.h"

static abr_entry *find_level(abr_series *series, float level_db) {
    abr_entry *entries = abr_series_entries(series);
    for (uint32_t i = 0; i < series->count; i++) {
        if (entries[i].level_db == level_db) return &entries[i];
    }
    return NULL;
}

/* A few words at a time, because a small C library's memmove goes byte by byte. */
static void move_entry(abr_entry *to, const abr_entry *from) {
    enum { PART_SIZE = 4 * sizeof(uint32_t) };
    ABR_UNROLL for (size_t at = 0; at < sizeof *to; at += PART_SIZE) {
        const size_t size = sizeof *to - at < PART_SIZE ? sizeof *to - at : PART_SIZE;
        abr_memcpy((uint8_t *)to + at, (const uint8_t *)from + at, size);
    }
}

/* The entries from `first` to `last` have a new trace, or a new one above them. */
static void invalidate(abr_series *series, uint32_t first, uint32_t last) {
    abr_entry *entries = abr_series_entries(series);
    if (first == 0) last = series->usable; /* every level is shown the loudest */
    for (uint32_t i = first; i < series->usable; i++) {
        if (i <= last) entries[i].stale |= ABR_STALE_MARKS;
        if (i <= last + ABR_NEIGHBOURS) entries[i].stale |= ABR_STALE_EVIDENCE;
    }
    if (first <= ABR_NEIGHBOURS && series->usable) entries->stale |= ABR_STALE_EVIDENCE;
}

static abr_entry withdraw(abr_series *series, uint32_t index) {
    abr_entry *entries = abr_series_entries(series);
    const abr_entry entry = entries[index];
    series->count--;
    for (uint32_t i = index; i < series->count; i++) move_entry(entries + i, entries + i + 1);
    if (index < series->usable) {
        series->usable--;
        invalidate(series, index, index);
    }
    return entry;
}

static void leave_out(abr_series *series, abr_entry entry, uint32_t reason) {
    abr_series_entries(series)[series->count++] =
        (abr_entry){.level_db = entry.level_db, .slot = entry.slot, .doubts = reason};
}

static const abr_entry *find_copy(abr_series *series, const abr_trace *trace) {
    const abr_entry *entries = abr_series_entries(series);
    for (const abr_entry *entry = entries; entry < entries + series->usable; entry++) {
        const abr_trace *other = abr_series_trace(series, entry);
        if (abr_traces_are_copies(abr_series_settings(series), trace, other)) return entry;
    }
    return NULL;
}

static void insert(abr_series *series, abr_entry entry) {
    abr_entry *entries = abr_series_entries(series);
    const abr_trace *trace = abr_series_trace(series, &entry);
    const abr_entry *copy = abr_trace_is_flat(trace) ? NULL : find_copy(series, trace);
    if (abr_trace_is_flat(trace) || (copy && copy->level_db > entry.level_db)) {
        leave_out(series, entry, copy ? ABR_REVIEW_COPY : ABR_REVIEW_FLAT);
        return;
    }
    if (copy) leave_out(series, withdraw(series, (uint32_t)(copy - entries)), ABR_REVIEW_COPY);
    uint32_t index = 0;
    while (index < series->usable && entries[index].level_db > entry.level_db) index++;
    for (uint32_t i = series->count++; i > index; i--) move_entry(entries + i, entries + i - 1);
    entries[index] = entry;
    series->usable++;
    invalidate(series, index, index + 1);
}

static abr_status store(abr_series *series, const abr_waveform *waveform) {
    const abr_settings *settings = abr_series_settings(series);
    if (!ABR_SIZE_IS_KNOWN(waveform)) return ABR_ERROR_STRUCT_SIZE;
    const abr_status status = abr_waveform_check(settings, waveform);
    if (status) return status;
    if (series->count && waveform->unit != series->unit) return ABR_ERROR_MIXED_UNITS;
    const abr_entry *repeated = find_level(series, waveform->level_db);
    if (!repeated && series->count == series->capacity) return ABR_ERROR_FULL;

    const abr_entry entry = {.level_db = waveform->level_db,
                             .slot = (uint8_t)(repeated ? repeated->slot : series->count)};
    const abr_scratch scratch = abr_series_scratch(series);
    abr_incoming incoming = {.values = scratch.values,
                             .weight = waveform->sweeps ? (float)waveform->sweeps : 1.0f,
                             .margins = abr_measure_margins(settings, waveform, scratch.values)};
    incoming.span = abr_resample(settings, waveform, incoming.values);
    const abr_fingerprint fingerprint =
        abr_take_fingerprint(settings, waveform, incoming.values, incoming.span, entry.slot);
    if (!abr_file_fingerprint(abr_series_fingerprints(series), &fingerprint)) return ABR_OK;

    if (repeated) withdraw(series, (uint32_t)(repeated - abr_series_entries(series)));
    abr_trace_add(series->engine.pack, abr_series_trace(series, &entry), incoming,
                  (void *)scratch.input);
    insert(series, entry);
    series->unit = waveform->unit;
    series->weighed = 0;
    series->is_inferring = series->is_decided = 0;
    return ABR_OK;
}

static void describe_usable(abr_series *series, const abr_entry *entry, abr_level *level) {
    const abr_settings *settings = abr_series_settings(series);
    level->decision = entry->decision;
    level->present = entry->decision == ABR_DECISION_RESPONSE;
    level->probability = abr_sigmoid(entry->logits[ABR_LEVEL_RESPONSE]);
    level->p_value = entry->evidence.p_value;
    if (series->unit == ABR_UNIT_MICROVOLTS) level->noise_uv = entry->evidence.noise;
    abr_measure_waves(settings, abr_series_trace(series, entry), &entry->marks,
                      abr_waves_to_mark(settings, entry), entry->choice,
                      level->present ? level->waves : level->likely_waves);
}

/* The caller's struct has `size` bytes, and may be from an older header. */
static void report(abr_series *series, const abr_entry *entry, void *target, uint32_t size) {
    abr_level level = {.struct_size = size,
                       .level_db = entry->level_db,
                       .decision = ABR_DECISION_INCONCLUSIVE,
                       .needs_review = entry->doubts,
                       .p_value = 1.0f,
                       .noise_uv = abr_nan()};
    if (entry < abr_series_entries(series) + series->usable) describe_usable(series, entry, &level);
    abr_memcpy(target, &level, size);
}

static void report_threshold(const abr_series *series, abr_threshold *target) {
    abr_threshold found = series->threshold;
    found.struct_size = target->struct_size;
    abr_memcpy(target, &found, found.struct_size);
}

/* A host that takes steps cannot afford the rest of the analysis in one call. */
static abr_status prepare_results(abr_series *series) {
    return series->is_stepping ? ABR_ERROR_BUSY : abr_series_update(series);
}

static int level_size_is_known(const abr_level *level) {
    return ABR_GROWN_SIZE_IS_KNOWN(level, abr_level, decision);
}

static int threshold_size_is_known(const abr_threshold *threshold) {
    return ABR_GROWN_SIZE_IS_KNOWN(threshold, abr_threshold, absent_db);
}

/* Callers count levels from the loudest, those left out included. */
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
    if (level && !level_size_is_known(level)) return ABR_ERROR_STRUCT_SIZE;
    status = store(series, waveform);
    if (status || !level) return status;
    status = abr_series_update(series);
    if (!status) report(series, find_level(series, waveform->level_db), level, level->struct_size);
    return status;
}

abr_status abr_series_threshold(abr_series *series, abr_threshold *threshold) {
    abr_status status = threshold ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    if (!threshold_size_is_known(threshold)) return ABR_ERROR_STRUCT_SIZE;
    status = prepare_results(series);
    if (!status) report_threshold(series, threshold);
    return status;
}

abr_status abr_series_level(abr_series *series, uint32_t index, abr_level *level) {
    abr_status status = level ? abr_series_check(series) : ABR_ERROR_NULL;
    if (status) return status;
    if (!level_size_is_known(level)) return ABR_ERROR_STRUCT_SIZE;
    if (index >= series->count) return ABR_ERROR_ARGUMENT;
    status = prepare_results(series);
    if (!status) report(series, entry_of_rank(series, index), level, level->struct_size);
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
    if (!level_size_is_known(levels) || !threshold_size_is_known(threshold))
        return ABR_ERROR_STRUCT_SIZE;
    for (; *added < waveform_count; ++*added) {
        status = store(series, waveforms + *added);
        if (status) return status;
    }
    if (series->count > level_capacity) return ABR_ERROR_MEMORY_SIZE;
    status = abr_series_update(series);
    if (status) return status;
    report_threshold(series, threshold);
    const uint32_t level_size = levels->struct_size;
    for (uint32_t i = 0; i < series->count; i++) {
        report(series, entry_of_rank(series, i), (uint8_t *)levels + i * level_size, level_size);
    }
    return ABR_OK;
}

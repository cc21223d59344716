/* The size and layout of a series' block of memory. */
#include "maths.h"

#include "series_state.h"

/* "SERS", made to differ between releases and between sizes of pointer, as the layout may. */
#define SERIES_MAGIC (0x53524553u ^ ABR_VERSION ^ (uint32_t)sizeof(abr_series) << 20)
enum { CACHE_LINE = 64 }; /* the arena starts on one, so that no vector store straddles two */

/* A series remembers two replicates of each level, and a few more. */
enum { FINGERPRINTS_PER_LEVEL = 2, SPARE_FINGERPRINTS = 8 };

static uint32_t values_size(const abr_pack *pack) {
    const uint32_t outputs = abr_max_count(abr_output_count(pack, ABR_NETWORK_WAVEFORM),
                                           abr_output_count(pack, ABR_NETWORK_THRESHOLD));
    const uint32_t work = abr_max_count(abr_resample_work_count(&pack->settings),
                                        abr_trace_work_count(&pack->settings));
    const uint32_t floats = abr_max_count(outputs, work);
    return abr_max_count(floats * (uint32_t)sizeof(float), ABR_KERNEL_WORK_SIZE);
}

static uint32_t input_size(const abr_pack *pack) {
    return abr_max_count(abr_input_count(pack, ABR_NETWORK_WAVEFORM),
                         abr_input_count(pack, ABR_NETWORK_THRESHOLD));
}

static uint32_t fingerprint_capacity(uint32_t max_levels) {
    return FINGERPRINTS_PER_LEVEL * max_levels + SPARE_FINGERPRINTS;
}

static uint32_t arena_size(const abr_pack *pack) {
    uint32_t size = 0;
    for (uint32_t index = 0; index < ABR_NETWORK_COUNT; index++) {
        const abr_network *network = abr_pack_network(pack, index);
        if (network) size = abr_max_count(size, network->arena_size);
    }
    return size;
}

static void *trace_slot(abr_series *series, uint32_t slot) {
    uint8_t *traces = (uint8_t *)(abr_series_entries(series) + series->capacity);
    return traces + slot * abr_trace_size(abr_series_settings(series));
}

abr_trace *abr_series_trace(abr_series *series, const abr_entry *entry) {
    return trace_slot(series, entry->slot);
}

abr_fingerprints abr_series_fingerprints(abr_series *series) {
    return (abr_fingerprints){.items = trace_slot(series, series->capacity),
                              .capacity = fingerprint_capacity(series->capacity),
                              .taken = &series->fingerprints_taken};
}

abr_scratch abr_series_scratch(abr_series *series) {
    const abr_fingerprints fingerprints = abr_series_fingerprints(series);
    float *values = (void *)(fingerprints.items + fingerprints.capacity);
    int8_t *input = (int8_t *)values + values_size(series->engine.pack);
    return (abr_scratch){
        .values = values, .input = input, .arena = (uint8_t *)series + series->arena_offset};
}

static void place_arena(abr_series *series) {
    const uint8_t *first_free =
        (uint8_t *)abr_series_scratch(series).input + input_size(series->engine.pack);
    const uintptr_t to_cache_line = (0 - (uintptr_t)first_free) % CACHE_LINE;
    series->arena_offset = (uint32_t)(first_free + to_cache_line - (uint8_t *)series);
}

abr_status abr_series_check(const abr_series *series) {
    if (!series) return ABR_ERROR_NULL;
    if ((uintptr_t)series % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (series->magic != SERIES_MAGIC) return ABR_ERROR_NOT_READY;
    return abr_engine_is_current(&series->engine) ? ABR_OK : ABR_ERROR_STALE;
}

abr_status abr_series_size(const abr_model *model, uint32_t max_levels, uint32_t *size) {
    abr_engine engine;
    const abr_status status = size ? abr_model_engine(model, &engine) : ABR_ERROR_NULL;
    if (status) return status;
    if (max_levels == 0 || max_levels > ABR_MAX_LEVELS) return ABR_ERROR_ARGUMENT;
    const abr_settings *settings = &engine.pack->settings;
    *size = (uint32_t)sizeof(abr_series) +
            max_levels * ((uint32_t)sizeof(abr_entry) + abr_trace_size(settings)) +
            fingerprint_capacity(max_levels) * (uint32_t)sizeof(abr_fingerprint) +
            values_size(engine.pack) + input_size(engine.pack) + CACHE_LINE +
            arena_size(engine.pack);
    return ABR_OK;
}

abr_status abr_series_init(const abr_model *model, uint32_t max_levels, void *memory,
                           uint32_t memory_size, abr_series **series) {
    uint32_t needed;
    if (!series) return ABR_ERROR_NULL;
    *series = NULL;
    const abr_status status = memory ? abr_series_size(model, max_levels, &needed) : ABR_ERROR_NULL;
    if (status) return status;
    if ((uintptr_t)memory % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (memory_size < needed) return ABR_ERROR_MEMORY_SIZE;
    abr_memset(memory, 0, needed);
    *series = memory;
    (*series)->magic = SERIES_MAGIC;
    (*series)->capacity = max_levels;
    abr_model_engine(model, &(*series)->engine);
    place_arena(*series);
    return ABR_OK;
}

abr_status abr_series_resume(const abr_model *model, void *memory, uint32_t memory_size,
                             abr_series **series) {
    if (!series) return ABR_ERROR_NULL;
    *series = NULL;
    abr_engine engine;
    const abr_status status = memory ? abr_model_engine(model, &engine) : ABR_ERROR_NULL;
    if (status) return status;
    if ((uintptr_t)memory % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (memory_size < sizeof(abr_series)) return ABR_ERROR_MEMORY_SIZE;
    abr_series *saved = memory;
    uint32_t needed;
    if (saved->magic != SERIES_MAGIC || abr_series_size(model, saved->capacity, &needed))
        return ABR_ERROR_NOT_READY;
    if (saved->engine.checksum != engine.checksum) return ABR_ERROR_STALE;
    if (memory_size < needed) return ABR_ERROR_MEMORY_SIZE;
    saved->engine = engine;
    saved->is_inferring = saved->is_stepping = 0;
    place_arena(saved);
    *series = saved;
    return ABR_OK;
}

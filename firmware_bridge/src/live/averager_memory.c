/* The size and layout of an averager's block of memory. */
#include "../maths.h"

#include "../bounds.h"
#include "averager.h"

#define AVERAGER_MAGIC 0x47525641u /* "AVRG" */

/* The arrays of a row's length that every averager has: the replicates, and the row itself. */
enum { ROW_ARRAYS = ABR_REPLICATES + 1 };

abr_arrays abr_averager_arrays(abr_averager *averager) {
    const uint32_t count = averager->protocol.sample_count;
    float *first = (float *)(void *)(averager + 1);
    float *waiting = first + ROW_ARRAYS * count;
    float *window = waiting + averager->protocol.alternating * count;
    return (abr_arrays){.replicates = {first, first + count},
                        .row = first + ABR_REPLICATES * count,
                        .waiting = waiting,
                        .window = window,
                        .halves = window + abr_window_length(averager)};
}

abr_status abr_averager_check(const abr_averager *averager) {
    if (!averager) return ABR_ERROR_NULL;
    if ((uintptr_t)averager % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    return averager->magic == AVERAGER_MAGIC ? ABR_OK : ABR_ERROR_NOT_READY;
}

abr_status abr_averager_size(const abr_protocol *protocol, uint32_t *size) {
    const abr_status status = size ? abr_protocol_check(protocol) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_span window =
        abr_protocol_span(protocol, protocol->window_start_ms, protocol->window_end_ms);
    const uint32_t windows = protocol->method == ABR_METHOD_WANG ? 1 + ABR_SPLIT_ARRAYS : 1;
    const uint32_t floats = (ROW_ARRAYS + protocol->alternating) * protocol->sample_count +
                            windows * (uint32_t)(window.end - window.first);
    *size = (uint32_t)(sizeof(abr_averager) + floats * sizeof(float));
    return ABR_OK;
}

abr_status abr_averager_init(const abr_protocol *protocol, float level_db, void *memory,
                             uint32_t memory_size, abr_averager **averager) {
    uint32_t needed;
    if (!averager) return ABR_ERROR_NULL;
    *averager = NULL;
    const abr_status status = memory ? abr_averager_size(protocol, &needed) : ABR_ERROR_NULL;
    if (status) return status;
    if (!abr_within(level_db, -ABR_LEVEL_BOUND_DB, ABR_LEVEL_BOUND_DB)) return ABR_ERROR_ARGUMENT;
    if ((uintptr_t)memory % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (memory_size < needed) return ABR_ERROR_MEMORY_SIZE;
    abr_averager *fresh = memset(memory, 0, needed);
    *averager = fresh;
    fresh->magic = AVERAGER_MAGIC;
    fresh->protocol = *protocol;
    fresh->progress =
        (abr_progress){.struct_size = sizeof(abr_progress), .level_db = level_db, .p_value = 1.0f};
    fresh->filter = abr_band_pass_design(protocol->high_pass_hz, protocol->low_pass_hz,
                                         protocol->sample_rate_hz);
    fresh->blank = abr_protocol_span(protocol, 0.0f, protocol->blank_ms);
    fresh->window = abr_protocol_span(protocol, protocol->window_start_ms, protocol->window_end_ms);
    abr_plan_looks(fresh);
    return ABR_OK;
}

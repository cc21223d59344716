/* The size and layout of an averager's block of memory. */
#include "../maths.h"

#include "averager_state.h"

/* The arrays of a row's length that every averager has: the replicates, and the row itself. */
enum { ROW_ARRAYS = ABR_REPLICATES + 1 };

abr_arrays abr_averager_arrays(abr_averager *averager) {
    const uint32_t count = averager->protocol.sample_count;
    float *first = (float *)(void *)(averager + 1);
    float *waiting = first + ROW_ARRAYS * count;
    float *window = waiting + averager->protocol.alternating * count;
    void *of_method = window + abr_window_length(averager);
    return (abr_arrays){.replicates = {first, first + count},
                        .row = first + ABR_REPLICATES * count,
                        .waiting = waiting,
                        .window = window,
                        .halves = of_method,
                        .hotelling = of_method};
}

abr_status abr_averager_check(const abr_averager *averager) {
    if (!averager) return ABR_ERROR_NULL;
    if ((uintptr_t)averager % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    return averager->magic == ABR_AVERAGER_MAGIC ? ABR_OK : ABR_ERROR_NOT_READY;
}

static uint32_t method_bytes(const abr_protocol *protocol, uint32_t window_length) {
    const size_t of_halves = ABR_SPLIT_ARRAYS * window_length * sizeof(float);
    return (uint32_t)(protocol->method == ABR_METHOD_WANG ? of_halves : sizeof(abr_hotelling));
}

uint32_t abr_averager_bytes(const abr_protocol *protocol, uint32_t window_length) {
    const uint32_t floats =
        (ROW_ARRAYS + protocol->alternating) * protocol->sample_count + window_length;
    return (uint32_t)(sizeof(abr_averager) + floats * sizeof(float)) +
           method_bytes(protocol, window_length);
}

void abr_averager_clear(abr_averager *averager) {
    const abr_arrays arrays = abr_averager_arrays(averager);
    const abr_protocol *protocol = &averager->protocol;
    abr_memset(&averager->totals, 0, sizeof averager->totals);
    abr_memset(arrays.replicates[0], 0, ABR_REPLICATES * protocol->sample_count * sizeof(float));
    abr_memset(arrays.halves, 0, method_bytes(protocol, abr_window_length(averager)));
}

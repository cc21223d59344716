/* Starts a level, and takes its rows. */
#include "../maths.h"

#include "../bounds.h"
#include "averager.h"
#include "protocol.h"
#include "screen.h"
#include "stop_rule.h"
#include "sums.h"

static uint32_t needed_bytes(const abr_protocol *protocol) {
    const abr_span window = abr_protocol_window(protocol);
    return abr_averager_bytes(protocol, (uint32_t)(window.end - window.first));
}

abr_status abr_averager_size(const abr_protocol *given, uint32_t *size) {
    abr_protocol protocol;
    const abr_status status = size ? abr_protocol_take(given, &protocol) : ABR_ERROR_NULL;
    if (!status) *size = needed_bytes(&protocol);
    return status;
}

abr_status abr_averager_init(const abr_protocol *given, float level_db, void *memory,
                             uint32_t memory_size, abr_averager **averager) {
    abr_protocol protocol;
    if (!averager) return ABR_ERROR_NULL;
    *averager = NULL;
    const abr_status status = memory ? abr_protocol_take(given, &protocol) : ABR_ERROR_NULL;
    if (status) return status;
    if (!abr_within(level_db, -ABR_LEVEL_BOUND_DB, ABR_LEVEL_BOUND_DB)) return ABR_ERROR_ARGUMENT;
    if ((uintptr_t)memory % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (memory_size < needed_bytes(&protocol)) return ABR_ERROR_MEMORY_SIZE;
    abr_averager *fresh = abr_memset(memory, 0, needed_bytes(&protocol));
    *averager = fresh;
    fresh->magic = ABR_AVERAGER_MAGIC;
    fresh->protocol = protocol;
    fresh->level_db = level_db;
    fresh->p_value = 1.0f;
    fresh->filter =
        abr_band_pass_design(protocol.high_pass_hz, protocol.low_pass_hz, protocol.sample_rate_hz);
    fresh->blank = abr_protocol_span(&protocol, 0.0f, protocol.blank_ms);
    fresh->window = abr_protocol_window(&protocol);
    abr_plan_looks(fresh);
    return ABR_OK;
}

void abr_averager_reject(abr_averager *averager, uint32_t verdict, uint32_t row_count) {
    const uint32_t sweeps = row_count * averager->protocol.sweeps_per_row;
    averager->rejected[verdict] += sweeps;
    /* An artefact is the subject's, and passes. */
    const int is_the_hardwares = verdict == ABR_REJECTED_FLAT || verdict >= ABR_ROW_REPEATED;
    if (is_the_hardwares) averager->faulty_run += sweeps;
    abr_consider_stopping(averager);
}

/* Pairing cancels the stimulus artefact and the microphonic exactly, whatever is rejected. */
static void add_to_pair(abr_averager *averager, const abr_arrays *arrays, uint32_t polarity) {
    const uint32_t count = averager->protocol.sample_count;
    if (averager->waiting && polarity != averager->waiting_polarity) {
        for (uint32_t i = 0; i < count; i++)
            arrays->row[i] = 0.5f * (arrays->row[i] + arrays->waiting[i]);
        averager->waiting = 0;
        abr_add_epoch(averager);
        return;
    }
    if (averager->waiting) abr_averager_reject(averager, ABR_REJECTED_UNPAIRED, 1);
    abr_memcpy(arrays->waiting, arrays->row, count * sizeof(float));
    averager->waiting = 1;
    averager->waiting_polarity = (uint8_t)polarity;
}

void abr_averager_take_row(abr_averager *averager, uint32_t polarity) {
    const abr_arrays arrays = abr_averager_arrays(averager);
    const uint32_t verdict = abr_screen_row(averager, arrays.row);
    if (verdict != ABR_ROW_ACCEPTED) {
        abr_averager_reject(averager, verdict, 1);
        return;
    }
    averager->faulty_run = 0;
    if (averager->protocol.alternating) add_to_pair(averager, &arrays, polarity);
    else abr_add_epoch(averager);
    abr_consider_stopping(averager);
}

abr_status abr_averager_add(abr_averager *averager, const void *rows, uint32_t row_count,
                            uint32_t polarity, uint32_t *decision) {
    const abr_status status = rows && decision ? abr_averager_check(averager) : ABR_ERROR_NULL;
    if (status) return status;
    const abr_protocol *protocol = &averager->protocol;
    const uint32_t sample_size = abr_sample_size(protocol->format);
    if (polarity > 1) return ABR_ERROR_ARGUMENT;
    if ((uintptr_t)rows % sample_size) return ABR_ERROR_ALIGNMENT;
    float *microvolts = abr_averager_arrays(averager).row;
    for (const uint8_t *row = rows; row_count--; row += protocol->sample_count * sample_size) {
        abr_to_microvolts(protocol, row, protocol->sample_count, microvolts);
        abr_averager_take_row(averager, polarity);
        polarity ^= 1;
    }
    *decision = averager->decision;
    return ABR_OK;
}

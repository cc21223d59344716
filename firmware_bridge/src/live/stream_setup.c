/* The size and layout of a stream's block of memory. */
#include "../maths.h"

#include "protocol.h"
#include "stream_state.h"

enum { MAX_BUFFER_SAMPLES = 1 << 24 };
#define MAX_TRIGGER_DELAY_MS 100.0f /* either way */
#define SHORTEST_INTERVAL_MS 0.5f
#define LONGEST_INTERVAL_MS 1000.0f
/* Of the tested window. Sweeps that share more of their noise raise the false-alarm rate. */
#define USUAL_INTERVAL_SHARE 0.75f

static uint32_t power_of_two_from(uint32_t least) {
    uint32_t power = 1;
    while (power < least) power *= 2;
    return power;
}

static int stream_settings_are_valid(const abr_stream_settings *settings) {
    return settings->buffer_samples <= MAX_BUFFER_SAMPLES &&
           abr_within(settings->trigger_delay_ms, -MAX_TRIGGER_DELAY_MS, MAX_TRIGGER_DELAY_MS) &&
           (settings->min_interval_ms == 0.0f ||
            abr_within(settings->min_interval_ms, SHORTEST_INTERVAL_MS, LONGEST_INTERVAL_MS));
}

static abr_status plan_stream(const abr_protocol *given, const abr_stream_settings *settings,
                              abr_stream *plan) {
    abr_memset(plan, 0, sizeof *plan);
    const abr_protocol *protocol = &plan->protocol;
    const abr_status status = settings ? abr_protocol_take(given, &plan->protocol) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(settings)) return ABR_ERROR_STRUCT_SIZE;
    if (!stream_settings_are_valid(settings)) return ABR_ERROR_ARGUMENT;

    const float per_ms = protocol->sample_rate_hz / 1000.0f;
    const abr_span window = abr_protocol_window(protocol);
    const float interval = settings->min_interval_ms > 0.0f
                               ? settings->min_interval_ms * per_ms
                               : USUAL_INTERVAL_SHARE * (float)(window.end - window.first);
    plan->min_interval = (uint32_t)abr_floor(interval);
    plan->lead = abr_round((settings->trigger_delay_ms + protocol->start_ms) * per_ms);
    plan->ring_size = power_of_two_from(settings->buffer_samples);
    const uint32_t held = (uint32_t)abr_max((int32_t)protocol->sample_count, -plan->lead);
    if (settings->buffer_samples <= held) return ABR_ERROR_ARGUMENT;
    plan->longest_block = plan->ring_size - held;
    const uint32_t reach = plan->ring_size + (uint32_t)abr_max(plan->lead, 0);
    plan->queue_size = power_of_two_from(reach / plan->min_interval + 1);
    plan->magic = ABR_STREAM_MAGIC;
    return ABR_OK;
}

static uint32_t stream_bytes(const abr_stream *plan) {
    return (uint32_t)(sizeof *plan + plan->queue_size * sizeof(abr_queued_sweep)) +
           plan->ring_size * abr_sample_size(plan->protocol.format);
}

abr_status abr_stream_size(const abr_protocol *protocol, const abr_stream_settings *settings,
                           uint32_t *size) {
    abr_stream plan;
    const abr_status status = size ? plan_stream(protocol, settings, &plan) : ABR_ERROR_NULL;
    if (!status) *size = stream_bytes(&plan);
    return status;
}

abr_status abr_stream_init(const abr_protocol *protocol, const abr_stream_settings *settings,
                           void *memory, uint32_t memory_size, abr_stream **stream) {
    abr_stream plan;
    if (!stream) return ABR_ERROR_NULL;
    *stream = NULL;
    const abr_status status = memory ? plan_stream(protocol, settings, &plan) : ABR_ERROR_NULL;
    if (status) return status;
    if ((uintptr_t)memory % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    if (memory_size < stream_bytes(&plan)) return ABR_ERROR_MEMORY_SIZE;
    *stream = abr_memcpy(memory, &plan, sizeof plan);
    return ABR_OK;
}

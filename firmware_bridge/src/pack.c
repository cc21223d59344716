#include "maths.h"

#include "bounds.h"
#include "pack.h"

#include <stddef.h>

/* What a pack's settings may be. These limits are abr-edge's own. */
enum { MIN_GRID_POINTS = 64, MAX_GRID_POINTS = 1024 };
#define MIN_GRID_RATE_HZ 2500.0f
#define MAX_GRID_RATE_HZ 100000.0f
#define MAX_GRID_START_MS 10.0f /* before or after the stimulus */
#define LOWEST_MIN_END_MS 1.0f
#define HIGHEST_MIN_END_MS 100.0f
#define MIN_COVERED_POINTS 18.0f /* every accepted waveform then fills at least 16 of the grid */
#define MAX_TROUGH_MS 20.0f
#define MAX_SNAP_MS 2.0f
#define MIN_JITTER_MS 0.01f
#define MAX_JITTER_MS 20.0f
#define MAX_CLOSE_DB 100.0f
#define MAX_SURE_LOGIT 20.0f
#define MAX_SLOW_MS 100.0f

const abr_network *abr_pack_network(const abr_pack *pack, uint32_t network) {
    const uint32_t offset = pack->network_offsets[network];
    return offset ? (const void *)((const uint8_t *)pack + offset) : NULL;
}

uint32_t abr_wave_channel(const abr_settings *settings, uint32_t wave) {
    uint32_t channel = 0;
    for (uint32_t earlier = 0; earlier < wave; earlier++)
        channel += settings->waves >> earlier & 1u;
    return channel;
}

uint32_t abr_input_count(const abr_pack *pack, uint32_t network) {
    if (network == ABR_NETWORK_THRESHOLD) return ABR_THRESHOLD_ROWS * abr_feature_count(pack);
    return pack->settings.length * ABR_WAVEFORM_CHANNELS;
}

uint32_t abr_output_count(const abr_pack *pack, uint32_t network) {
    if (network == ABR_NETWORK_THRESHOLD) return ABR_THRESHOLD_ROWS * abr_level_logit_count(pack);
    const uint32_t waves = abr_wave_channel(&pack->settings, ABR_WAVE_COUNT);
    return pack->settings.heat_length * waves + abr_logit_count(pack) + waves;
}

static int grid_is_valid(const abr_settings *settings) {
    if (settings->length < MIN_GRID_POINTS || settings->length > MAX_GRID_POINTS ||
        !abr_within(settings->rate_hz, MIN_GRID_RATE_HZ, MAX_GRID_RATE_HZ)) {
        return 0;
    }
    if (!abr_within(settings->start_ms, -MAX_GRID_START_MS, MAX_GRID_START_MS) ||
        !abr_within(settings->min_end_ms, LOWEST_MIN_END_MS, HIGHEST_MIN_END_MS)) {
        return 0;
    }
    const float per_ms = settings->rate_hz / 1000.0f;
    const float from_ms = abr_maxf(settings->start_ms, ABR_START_BY_SHARE * settings->min_end_ms);
    const float to_ms = abr_minf(settings->start_ms + (float)settings->length / per_ms,
                                 settings->min_end_ms - ABR_END_SLACK_MS);
    return (to_ms - from_ms) * per_ms >= MIN_COVERED_POINTS;
}

static int settings_are_valid(const abr_settings *settings) {
    for (int wave = 0; wave < ABR_WAVE_COUNT; wave++) {
        if (!abr_within(settings->trough_ms[wave], 0.0f, MAX_TROUGH_MS)) return 0;
    }
    return settings->species[sizeof settings->species - 1] == '\0' && grid_is_valid(settings) &&
           (settings->heat_length == settings->length || settings->heat_length == 1) &&
           settings->waves < 1u << ABR_WAVE_COUNT && settings->key_wave < ABR_WAVE_COUNT &&
           (settings->waves >> settings->key_wave & 1u) &&
           abr_within(settings->snap_ms, 0.0f, MAX_SNAP_MS) &&
           abr_within(settings->jitter_ms, MIN_JITTER_MS, MAX_JITTER_MS) &&
           abr_within(settings->close_db, 0.0f, MAX_CLOSE_DB) &&
           abr_within(settings->sure_logit, 0.0f, MAX_SURE_LOGIT) &&
           abr_within(settings->min_uv, 0.0f, settings->max_uv) &&
           abr_within(settings->noisy_uv, 0.0f, FLT_MAX) &&
           abr_within(settings->slow_ms, 0.0f, MAX_SLOW_MS);
}

static int network_is_valid(const abr_pack *pack, uint32_t network) {
    const uint32_t offset = pack->network_offsets[network];
    if (offset == 0) return 1;
    return offset % ABR_PACK_ALIGNMENT == 0 && offset < pack->size &&
           abr_network_is_valid(abr_pack_network(pack, network), pack->size - offset,
                                abr_input_count(pack, network), abr_output_count(pack, network));
}

static int known_answer_is_valid(const abr_pack *pack) {
    const abr_known_answer *known = &pack->known;
    const uint64_t bytes = (uint64_t)known->sample_count * ABR_SELFTEST_LEVELS * sizeof(int16_t);
    return known->samples_offset % sizeof(int16_t) == 0 &&
           known->samples_offset + bytes <= pack->size;
}

abr_status abr_pack_check(const void *bytes, uint32_t size) {
    if ((uintptr_t)bytes % ABR_PACK_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    const abr_pack *pack = bytes;
    if (size < sizeof *pack || pack->magic != ABR_PACK_MAGIC) return ABR_ERROR_PACK_FORMAT;
    if (pack->version > ABR_PACK_VERSION) return ABR_ERROR_PACK_VERSION;
    if (pack->version == 0 || pack->size != size) return ABR_ERROR_PACK_FORMAT;
    if (pack->checksum != abr_pack_checksum(pack)) return ABR_ERROR_PACK_CHECKSUM;
    const int valid = settings_are_valid(&pack->settings) && known_answer_is_valid(pack) &&
                      network_is_valid(pack, ABR_NETWORK_WAVEFORM) &&
                      network_is_valid(pack, ABR_NETWORK_THRESHOLD);
    return valid ? ABR_OK : ABR_ERROR_PACK_FORMAT;
}

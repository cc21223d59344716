#include "maths.h"

#include "pack.h"

#include <stddef.h>

uint32_t abr_crc32(uint32_t crc, const void *bytes, uint32_t size) {
    const uint8_t *byte = bytes;
    crc = ~crc;
    for (uint32_t i = 0; i < size; i++) {
        crc ^= byte[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1u ? 0xEDB88320u : 0u);
    }
    return ~crc;
}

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

static int grid_is_valid(const abr_settings *s) {
    if (s->length < 64 || s->length > 1024 || !abr_within(s->rate_hz, 2500.0f, 100000.0f)) return 0;
    if (!abr_within(s->start_ms, -10.0f, 10.0f) || !abr_within(s->min_end_ms, 1.0f, 100.0f))
        return 0;
    /* Every accepted waveform then fills at least 16 points of the grid. */
    const float per_ms = s->rate_hz / 1000.0f;
    const float from_ms = abr_maxf(s->start_ms, 0.5f * s->min_end_ms);
    const float to_ms = abr_minf(s->start_ms + (float)s->length / per_ms, s->min_end_ms - 0.5f);
    return (to_ms - from_ms) * per_ms >= 18.0f;
}

static int settings_are_valid(const abr_settings *s) {
    for (int wave = 0; wave < ABR_WAVE_COUNT; wave++) {
        if (!abr_within(s->trough_ms[wave], 0.0f, 20.0f)) return 0;
    }
    return s->species[sizeof s->species - 1] == '\0' && grid_is_valid(s) &&
           (s->heat_length == s->length || s->heat_length == 1) &&
           s->waves < 1u << ABR_WAVE_COUNT && s->key_wave < ABR_WAVE_COUNT &&
           (s->waves >> s->key_wave & 1u) && abr_within(s->snap_ms, 0.0f, 2.0f) &&
           abr_within(s->jitter_ms, 0.01f, 20.0f) && abr_within(s->close_db, 0.0f, 100.0f) &&
           abr_within(s->sure_logit, 0.0f, 20.0f) && abr_within(s->min_uv, 0.0f, s->max_uv) &&
           abr_within(s->noisy_uv, 0.0f, FLT_MAX) && abr_within(s->slow_ms, 0.0f, 100.0f);
}

static int network_is_valid(const abr_pack *pack, uint32_t network) {
    const uint32_t offset = pack->network_offsets[network];
    if (offset == 0) return 1;
    return offset % 4 == 0 && offset < pack->size &&
           abr_network_is_valid(abr_pack_network(pack, network), pack->size - offset,
                                abr_input_count(pack, network), abr_output_count(pack, network));
}

static int known_answer_is_valid(const abr_pack *pack) {
    const abr_known_answer *known = &pack->known;
    const uint64_t bytes = (uint64_t)known->sample_count * ABR_SELFTEST_LEVELS * sizeof(int16_t);
    return known->samples_offset % 2 == 0 && known->samples_offset + bytes <= pack->size;
}

abr_status abr_pack_check(const void *bytes, uint32_t size) {
    const uint32_t checked_from = offsetof(abr_pack, settings);
    if ((uintptr_t)bytes % ABR_PACK_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    const abr_pack *pack = bytes;
    if (size < sizeof *pack || pack->magic != ABR_PACK_MAGIC) return ABR_ERROR_PACK_FORMAT;
    if (pack->version > ABR_PACK_VERSION) return ABR_ERROR_PACK_VERSION;
    if (pack->version == 0 || pack->size != size) return ABR_ERROR_PACK_FORMAT;
    if (pack->checksum !=
        abr_crc32(0, (const uint8_t *)bytes + checked_from, size - checked_from)) {
        return ABR_ERROR_PACK_CHECKSUM;
    }
    const int valid = settings_are_valid(&pack->settings) && known_answer_is_valid(pack) &&
                      network_is_valid(pack, ABR_NETWORK_WAVEFORM) &&
                      network_is_valid(pack, ABR_NETWORK_THRESHOLD);
    return valid ? ABR_OK : ABR_ERROR_PACK_FORMAT;
}

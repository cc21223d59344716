#include "maths.h"

#include "analysis.h"

#define KNOWN_STEP_DB 20.0f /* between the pack's known waveforms */

typedef struct witness {
    abr_series *series;
    uint32_t digest;
} witness;

/* Decisions stay out of the digest, so that correcting one does not fail stored packs. */
static int32_t run_and_digest(void *context, uint32_t network, const int8_t *input,
                              uint32_t input_count, float *output, uint32_t output_count) {
    witness *seen = context;
    const abr_status status =
        abr_series_run_network(seen->series, network, input, input_count, output, output_count);
    seen->digest = abr_crc32(seen->digest, input, input_count);
    seen->digest = abr_crc32(seen->digest, output, output_count * (uint32_t)sizeof *output);
    return status;
}

abr_status abr_model_selftest(const abr_model *model, void *memory, uint32_t memory_size) {
    witness seen = {.series = NULL, .digest = 0};
    abr_engine engine;
    abr_status status = abr_model_engine(model, &engine);
    if (status) return status;
    const abr_pack *pack = engine.pack;
    if (abr_pack_check(pack, engine.pack_size)) return ABR_ERROR_PACK_CHECKSUM;
    status = abr_series_init(model, ABR_SELFTEST_LEVELS, memory, memory_size, &seen.series);
    if (status) return status;
    if (!abr_pack_network(pack, ABR_NETWORK_WAVEFORM)) return ABR_ERROR_RUNNER;
    seen.series->engine.runner = run_and_digest;
    seen.series->engine.context = &seen;

    const int16_t *samples = (const void *)((const uint8_t *)pack + pack->known.samples_offset);
    for (uint32_t i = 0; !status && i < ABR_SELFTEST_LEVELS; i++) {
        const abr_waveform waveform = {.struct_size = sizeof waveform,
                                       .sample_count = pack->known.sample_count,
                                       .format = ABR_FORMAT_INT16,
                                       .unit = ABR_UNIT_ARBITRARY,
                                       .scale = 1.0f,
                                       .sample_rate_hz = pack->known.sample_rate_hz,
                                       .level_db = -KNOWN_STEP_DB * (float)i,
                                       .samples = samples + i * pack->known.sample_count};
        status = abr_series_add(seen.series, &waveform, NULL);
    }
    if (!status) status = abr_series_update(seen.series);
    seen.series->magic = 0; /* it points at this stack frame, so it must not be used again */
    return status || seen.digest != pack->known.digest ? ABR_ERROR_SELFTEST : ABR_OK;
}

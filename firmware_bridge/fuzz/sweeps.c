/* The live calls: any protocol and any sweeps, then the adviser on what came of them. */
#include "fuzz.h"

enum { MAX_ROW_SAMPLES = 300, AVERAGES = 4, MAX_STREAM_BYTES = 1 << 16 };

static void stream_into(source *input, const abr_protocol *protocol, abr_averager *averager,
                        float level_db) {
    abr_stream_settings settings = {.struct_size = sizeof settings, .buffer_samples = 512};
    spoil(input, &settings, sizeof settings / 4);
    uint32_t size, decision;
    abr_stream *stream;
    if (abr_stream_size(protocol, &settings, &size) || size > MAX_STREAM_BYTES) return;
    REQUIRE(abr_stream_init(protocol, &settings, malloc(size), size, &stream) == ABR_OK);
    for (uint32_t blocks = take_byte(input) % 16; blocks--;) {
        const uint32_t count = take_byte(input);
        abr_trigger triggers[2] = {{.level_db = level_db}, {.polarity = 1, .level_db = level_db}};
        for (int i = 0; i < 2; i++) triggers[i].offset = take_byte(input);
        void *samples = take_samples(input, protocol->format, count);
        (void)abr_stream_push(stream, samples, count, triggers, take_byte(input) % 3);
        REQUIRE(abr_stream_feed(stream, averager, take_byte(input) % 3, &decision) == ABR_OK);
        free(samples);
    }
    free(stream);
}

static int average(source *input, const abr_protocol *protocol, abr_progress *progress) {
    uint32_t size, decision;
    abr_averager *averager;
    if (abr_averager_size(protocol, &size) || protocol->sample_count > MAX_ROW_SAMPLES) return 0;
    const float level_db = take_byte(input) % 8 * 10;
    REQUIRE(abr_averager_init(protocol, level_db, malloc(size), size, &averager) == ABR_OK);
    for (uint32_t blocks = take_byte(input) % 4; blocks--;) {
        const uint32_t count = take_byte(input) % 64;
        void *rows = take_samples(input, protocol->format, count * protocol->sample_count);
        REQUIRE(abr_averager_add(averager, rows, count, blocks % 2, &decision) == ABR_OK);
        free(rows);
    }
    stream_into(input, protocol, averager, level_db);
    abr_waveform waveform = ABR_INIT(abr_waveform);
    progress->struct_size = sizeof *progress;
    REQUIRE(abr_averager_progress(averager, progress) == ABR_OK);
    REQUIRE(isfinite(progress->noise_uv + progress->fsp + progress->fmp + progress->correlation));
    REQUIRE(progress->p_value >= 0 && progress->p_value <= 1);
    REQUIRE(abr_averager_read(averager, take_byte(input) % 3, &waveform) == ABR_OK);
    for (uint32_t i = 0; i < waveform.sample_count; i++)
        REQUIRE(isfinite(((const float *)waveform.samples)[i]));
    free(averager);
    return 1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    source input = {data, size};
    abr_protocol protocol = ABR_INIT(abr_protocol);
    const uint32_t choices = take_byte(&input);
    REQUIRE(abr_protocol_preset(choices & 1 ? "human" : "mouse", &protocol) == ABR_OK);
    protocol.alternating = choices >> 1 & 1;
    protocol.method = choices >> 2 & 1;
    protocol.format = (choices >> 3) % 3;
    protocol.scale = protocol.format == ABR_FORMAT_INT32 ? 1e-9f : 1e-4f;
    protocol.sample_rate_hz = 5000;
    protocol.sample_count = 50u + take_byte(&input);
    protocol.min_sweeps = 30;
    protocol.max_sweeps = 70;
    spoil(&input, &protocol, sizeof protocol / 4);

    abr_progress outcomes[AVERAGES];
    float levels_db[] = {0, 10, 20, 30, 40, 50};
    abr_search search = {.struct_size = sizeof search,
                         .level_count = 6,
                         .levels_db = levels_db,
                         .outcomes = outcomes};
    while (search.outcome_count < AVERAGES &&
           average(&input, &protocol, outcomes + search.outcome_count))
        search.outcome_count++;
    search.strategy = take_byte(&input) % 3;
    spoil(&input, &search, 4);
    spoil(&input, levels_db, 6);
    spoil(&input, outcomes, sizeof outcomes / 4);
    abr_advice advice = ABR_INIT(abr_advice);
    if (abr_search_advise(&search, &advice)) return 0;
    int listed = 0;
    for (int i = 0; i < 6; i++) listed |= advice.next_db == levels_db[i];
    REQUIRE(listed != (int)advice.done);
    require_sound_bracket(advice.status, advice.threshold_db, advice.absent_db);
    return 0;
}

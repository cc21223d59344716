/* A stream against sweeps that are cut by hand, with overruns, gaps and misuse. */
#include "stream_fixture.h"

enum { BASELINE = 20 };
static uint64_t memory[AVERAGER_WORDS], other_memory[AVERAGER_WORDS];

static int32_t lead_of(float delay_ms) { return (int32_t)(delay_ms * RATE_HZ / 1000) - BASELINE; }

static void overlapping_sweeps_give_the_same_bits(uint32_t format, float delay_ms, int most_block) {
    abr_protocol protocol = stream_protocol(format);
    protocol.alternating = 1;
    abr_stream *stream = new_stream(&protocol, delay_ms);
    abr_averager *streamed = new_averager(&protocol, memory);
    abr_averager *by_hand = new_averager(&protocol, other_memory);
    for (uint32_t position = 0, decision = 0, count; !decision; position += count) {
        push_from(stream, format, position, count = (uint32_t)random_between(0, most_block));
        OK(abr_stream_feed(stream, streamed, UINT32_MAX, &decision));
    }
    abr_progress found = ABR_INIT(abr_progress), expected = ABR_INIT(abr_progress);
    for (uint32_t sweep = 0; !expected.decision; sweep++) {
        add_by_hand(by_hand, format, sweep, lead_of(delay_ms));
        OK(abr_averager_progress(by_hand, &expected));
    }
    OK(abr_averager_progress(streamed, &found));
    CHECK(found.sweeps >= 100 && !memcmp(&found, &expected, sizeof found));
    CHECK(have_the_same_average(streamed, by_hand));
    free(stream);
}

static void only_whole_sweeps_are_dropped(float delay_ms) {
    const abr_protocol protocol = stream_protocol(ABR_FORMAT_INT16);
    abr_stream *stream = new_stream(&protocol, delay_ms);
    uint32_t position = 0, triggers = 0, sweep = 0;
    for (int turn = 0; turn < 600; turn++) {
        const uint32_t count = (uint32_t)random_between(1, 300);
        triggers += push_from(stream, protocol.format, position, count);
        position += count;
        if (random_between(0, 20) == 0) {
            OK(abr_stream_mark_gap(stream));
            position += (uint32_t)random_between(1, 50);
        }
        for (int n = turn % 60 < 30 ? 0 : 3; n-- && counts_of(stream).waiting;)
            take_a_whole_sweep(stream, &protocol, lead_of(delay_ms), &sweep,
                               position / INTERVAL + 1);
    }
    OK(abr_stream_mark_gap(stream));
    const abr_stream_counts counts = counts_of(stream);
    CHECK(counts.fed > 100 && counts.lost > 100 &&
          counts.fed + counts.lost + counts.waiting == triggers);
    free(stream);
}

static void a_bad_block_is_a_gap(void) {
    const abr_protocol protocol = stream_protocol(ABR_FORMAT_INT16);
    const struct {
        uint32_t count;
        abr_trigger triggers[2];
    } bad[] = {{2, {{250, 0, 0}, {140, 0, 0}}},
               {1, {{300, 0, 0}}},
               {2, {{150, 0, 0}, {239, 0, 0}}},
               {1, {{150, 2, 0}}},
               {1, {{9, 0, 0}}} /* too soon after the last block's */};
    for (size_t i = 0; i < COUNT(bad); i++) {
        abr_stream *stream = new_stream(&protocol, 0);
        const samples block = recorded(protocol.format, 400, 300);
        uint32_t sweep = 0;
        push_from(stream, protocol.format, 0, 400);
        CHECK(abr_stream_push(stream, &block, 300, bad[i].triggers, bad[i].count) ==
              ABR_ERROR_TRIGGER);
        CHECK(counts_of(stream).waiting == 2 && counts_of(stream).lost == 1 + bad[i].count);
        while (counts_of(stream).waiting)
            take_a_whole_sweep(stream, &protocol, -BASELINE, &sweep, 2);
        push_from(stream, protocol.format, 700, 400);
        take_a_whole_sweep(stream, &protocol, -BASELINE, &sweep, 7);
        CHECK(sweep == 7); /* the sixth needed a baseline from the gap */
        free(stream);
    }
}

static void every_call_gives(abr_status expected, void *bad, abr_averager *averager) {
    abr_stream_counts counts = ABR_INIT(abr_stream_counts);
    uint32_t decision;
    CHECK(abr_stream_push(bad, NULL, 0, NULL, 0) == expected &&
          abr_stream_mark_gap(bad) == expected);
    CHECK(abr_stream_feed(bad, averager, 1, &decision) == expected);
    CHECK(abr_stream_count(bad, &counts) == expected);
}

static void misuse(void) {
    abr_protocol protocol = stream_protocol(ABR_FORMAT_INT16);
    abr_stream *stream = new_stream(&protocol, 0), *other;
    abr_averager *averager = new_averager(&protocol, memory);
    uint32_t size, decision;
    every_call_gives(ABR_OK, stream, averager);
    every_call_gives(ABR_ERROR_NULL, NULL, averager);
    every_call_gives(ABR_ERROR_NOT_READY, averager, averager);
    every_call_gives(ABR_ERROR_ALIGNMENT, (char *)memory + 4, averager);
    CHECK(abr_stream_push(stream, NULL, 1, NULL, 0) == ABR_ERROR_NULL);
    CHECK(abr_stream_push(stream, memory, 1, NULL, 1) == ABR_ERROR_NULL);
    CHECK(abr_stream_push(stream, (char *)memory + 1, 1, NULL, 0) == ABR_ERROR_ALIGNMENT);
    CHECK(abr_stream_push(stream, memory, 1024 - SAMPLES + 1, NULL, 0) == ABR_ERROR_ARGUMENT);
    protocol.scale *= 2;
    CHECK(abr_stream_feed(stream, new_averager(&protocol, memory), 1, &decision) ==
          ABR_ERROR_ARGUMENT);

    const abr_stream_settings usable = {.struct_size = sizeof usable,
                                        .buffer_samples = SAMPLES + 1};
    OK(abr_stream_size(&protocol, &usable, &size));
    CHECK(abr_stream_init(&protocol, &usable, memory, size - 1, &other) == ABR_ERROR_MEMORY_SIZE);
    CHECK(abr_stream_init(&protocol, &usable, (char *)memory + 4, size, &other) ==
          ABR_ERROR_ALIGNMENT);
    for (size_t field = 0; field < sizeof usable / 4; field++) {
        abr_stream_settings settings = usable;
        memset((char *)&settings + 4 * field, 0xFF, 4); /* NaN, or the largest count */
        CHECK(abr_stream_size(&protocol, &settings, &size) != ABR_OK);
    }
    free(stream);
}

int main(void) {
    const float delays_ms[] = {0, -2, 1, 60};
    for (size_t i = 0; i < COUNT(delays_ms); i++) {
        for (uint32_t format = 0; format <= ABR_FORMAT_INT32; format++) {
            overlapping_sweeps_give_the_same_bits(format, delays_ms[i], format ? MOST_BLOCK : 2);
        }
        only_whole_sweeps_are_dropped(delays_ms[i]);
    }
    a_bad_block_is_a_gap();
    misuse();
    return 0;
}

/* Prints a block's samples, the stream's bytes, and the mean and the most ticks of a push. */
#include "board.h"
#include "check.h"

enum { PUSHES = 2000, INTERVAL_SAMPLES = 220, BUFFER_SAMPLES = 2048, MOST_BLOCK_SAMPLES = 256 };
static uint64_t stream_memory[1024], averager_memory[1024];

static void measure(const abr_protocol *protocol, uint32_t count) {
    const abr_stream_settings settings = {.struct_size = sizeof settings,
                                          .buffer_samples = BUFFER_SAMPLES};
    abr_stream *stream;
    abr_averager *averager;
    uint32_t size, decision, total_ticks = 0, most_ticks = 0;
    OK(abr_stream_size(protocol, &settings, &size));
    OK(abr_stream_init(protocol, &settings, stream_memory, sizeof stream_memory, &stream));
    OK(abr_averager_init(protocol, 0, averager_memory, sizeof averager_memory, &averager));
    for (uint32_t position = 0; position < PUSHES * count;) {
        int16_t block[MOST_BLOCK_SAMPLES];
        abr_trigger triggers[MOST_BLOCK_SAMPLES / INTERVAL_SAMPLES + 1];
        uint32_t trigger_count = 0;
        for (uint32_t i = 0; i < count; i++, position++) {
            block[i] = (int16_t)random_between(-300, 300);
            if (position % INTERVAL_SAMPLES == 0)
                triggers[trigger_count++] = (abr_trigger){.offset = i};
        }
        const uint32_t before = SYSTICK_VALUE;
        const abr_status status = abr_stream_push(stream, block, count, triggers, trigger_count);
        const uint32_t ticks = (before - SYSTICK_VALUE) & SYSTICK_MASK;
        OK(status);
        total_ticks += ticks;
        if (ticks > most_ticks) most_ticks = ticks;
        OK(abr_stream_feed(stream, averager, UINT32_MAX, &decision));
    }
    printf("%u %u %g %u\n", (unsigned)count, (unsigned)size, (double)total_ticks / PUSHES,
           (unsigned)most_ticks);
}

int main(void) {
    abr_protocol protocol = ABR_INIT(abr_protocol);
    OK(abr_protocol_preset("human", &protocol));
    protocol.sample_count = 320;
    protocol.sample_rate_hz = 20000;
    protocol.format = ABR_FORMAT_INT16;
    protocol.scale = 0.01f;
    SYSTICK_RELOAD = SYSTICK_MASK;
    SYSTICK_CONTROL = SYSTICK_ON_CPU_CLOCK;
    measure(&protocol, 1);
    measure(&protocol, 32);
    measure(&protocol, MOST_BLOCK_SAMPLES);
    return 0;
}

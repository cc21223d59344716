/* A recorder on a Cortex-M4. A timer's interrupt pushes blocks of samples, while the main loop
 * averages them and searches for the threshold of a made-up ear. */
#include "board.h"
#include "live_common.h"

enum { BLOCK_SAMPLES = 32, CLICK_INTERVAL_SAMPLES = 539 }; /* 37.1 clicks a second */
enum { TUBE_DELAY_SAMPLES = 18, BUFFER_SAMPLES = 2048, STREAM_BYTES = 4608 };
#define EAR_DB 45.0f

static abr_stream *stream;
static volatile float wanted_db; /* the main loop sets it, and the next click has it */

/* In a recorder, the DMA controller would have filled the block. */
void systick_handler(void) {
    static int since_click = CLICK_INTERVAL_SAMPLES;
    static abr_trigger click;
    int16_t block[BLOCK_SAMPLES];
    uint32_t click_count = 0;
    for (uint32_t i = 0; i < BLOCK_SAMPLES; i++, since_click++) {
        if (since_click == CLICK_INTERVAL_SAMPLES) {
            click = (abr_trigger){.offset = i, .polarity = !click.polarity, .level_db = wanted_db};
            click_count = 1;
            since_click = 0;
        }
        block[i] = made_up_sample(click.level_db - EAR_DB, since_click - TUBE_DELAY_SAMPLES);
    }
    /* After an error the stream goes on, and the main loop sees the sweeps as lost. */
    (void)abr_stream_push(stream, block, BLOCK_SAMPLES, &click, click_count);
}

static void start_stream(const abr_protocol *protocol) {
    static uint64_t memory[STREAM_BYTES / sizeof(uint64_t)];
    abr_stream_settings settings = ABR_INIT(abr_stream_settings);
    settings.buffer_samples = BUFFER_SAMPLES;
    settings.trigger_delay_ms = 1000.0f * (float)TUBE_DELAY_SAMPLES / (float)RATE_HZ;
    check(abr_stream_init(protocol, &settings, memory, sizeof memory, &stream));
    SYSTICK_RELOAD = CPU_CLOCK_HZ / RATE_HZ * BLOCK_SAMPLES - 1;
    SYSTICK_CONTROL = SYSTICK_ON_CPU_CLOCK | SYSTICK_INTERRUPT;
}

static abr_averager *average_level(const abr_protocol *protocol, float level_db) {
    static uint64_t memory[AVERAGER_BYTES / sizeof(uint64_t)];
    abr_averager *averager;
    check(abr_averager_init(protocol, level_db, memory, sizeof memory, &averager));
    wanted_db = level_db;
    if (!stream) start_stream(protocol);
    for (uint32_t decision = ABR_DECISION_CONTINUE; decision == ABR_DECISION_CONTINUE;) {
        __asm__ volatile("wfi"); /* or draw the screen */
        check(abr_stream_feed(stream, averager, 1, &decision));
    }
    return averager;
}

int main(void) {
    const abr_advice advice = search_for_threshold(average_level);
    SYSTICK_CONTROL = 0;
    print_threshold(advice);
    abr_stream_counts counts = ABR_INIT(abr_stream_counts);
    check(abr_stream_count(stream, &counts));
    printf("Sweeps: %u fed, %u of an earlier level, %u lost, %u stale\n", (unsigned)counts.fed,
           (unsigned)counts.other_level, (unsigned)counts.lost, (unsigned)counts.stale);
    return 0;
}

/* An endless recording whose every sample is known, so that any sweep can be cut by hand. */
#ifndef STREAM_FIXTURE_H
#define STREAM_FIXTURE_H

#include "check.h"

enum { SAMPLES = 200, RATE_HZ = 20000, INTERVAL = 130, FIRST_TRIGGER = 60, MOST_BLOCK = 700 };
enum { MOST_TRIGGERS = MOST_BLOCK / INTERVAL + 1, AVERAGER_WORDS = 1024 };
#define LEVEL_DB 50.0f

typedef union samples {
    int16_t short_counts[MOST_BLOCK];
    int32_t counts[MOST_BLOCK];
    float values[MOST_BLOCK];
} samples;

static inline samples recorded(uint32_t format, uint32_t first, uint32_t count) {
    samples block = {{0}};
    for (uint32_t i = 0; i < count; i++) {
        uint32_t bits = first + i;
        for (int round = 0; round < 3; round++) bits = (bits ^ bits >> 15) * 0x85EBCA6Bu + 1;
        const int32_t value = (int32_t)(bits >> 22) - 512;
        if (format == ABR_FORMAT_INT16) block.short_counts[i] = (int16_t)value;
        else if (format == ABR_FORMAT_INT32) block.counts[i] = value;
        else block.values[i] = (float)value;
    }
    return block;
}

static inline abr_protocol stream_protocol(uint32_t format) {
    abr_protocol protocol = ABR_INIT(abr_protocol);
    OK(abr_protocol_preset("mouse", &protocol));
    protocol.sample_count = SAMPLES;
    protocol.sample_rate_hz = RATE_HZ;
    protocol.start_ms = -1;
    protocol.format = format;
    protocol.scale = 0.01f;
    return protocol;
}

/* In exactly the memory that it asks for. Free it. */
static inline abr_stream *new_stream(const abr_protocol *protocol, float delay_ms) {
    const abr_stream_settings settings = {
        .struct_size = sizeof settings, .buffer_samples = 1000, .trigger_delay_ms = delay_ms};
    abr_stream *stream;
    uint32_t size;
    OK(abr_stream_size(protocol, &settings, &size));
    OK(abr_stream_init(protocol, &settings, malloc(size), size, &stream));
    return stream;
}

static inline abr_averager *new_averager(const abr_protocol *protocol, uint64_t *memory) {
    abr_averager *averager;
    OK(abr_averager_init(protocol, LEVEL_DB, memory, AVERAGER_WORDS * sizeof *memory, &averager));
    return averager;
}

/* Gives how many triggers the block had. */
static inline uint32_t push_from(abr_stream *stream, uint32_t format, uint32_t first,
                                 uint32_t count) {
    const samples block = recorded(format, first, count);
    abr_trigger triggers[MOST_TRIGGERS];
    uint32_t trigger_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if ((first + i) % INTERVAL != FIRST_TRIGGER) continue;
        triggers[trigger_count++] = (abr_trigger){
            .offset = i, .polarity = (first + i) / INTERVAL % 2, .level_db = LEVEL_DB};
    }
    OK(abr_stream_push(stream, &block, count, triggers, trigger_count));
    return trigger_count;
}

static inline abr_stream_counts counts_of(const abr_stream *stream) {
    abr_stream_counts counts = ABR_INIT(abr_stream_counts);
    OK(abr_stream_count(stream, &counts));
    return counts;
}

static inline void add_by_hand(abr_averager *averager, uint32_t format, uint32_t sweep,
                               int32_t lead) {
    const samples row =
        recorded(format, FIRST_TRIGGER + sweep * INTERVAL + (uint32_t)lead, SAMPLES);
    uint32_t decision;
    OK(abr_averager_add(averager, &row, 1, sweep % 2, &decision));
}

static inline int have_the_same_average(abr_averager *one, abr_averager *other) {
    abr_waveform a = ABR_INIT(abr_waveform), b = ABR_INIT(abr_waveform);
    OK(abr_averager_read(one, ABR_BUFFER_AVERAGE, &a));
    OK(abr_averager_read(other, ABR_BUFFER_AVERAGE, &b));
    return a.sweeps == b.sweeps && !memcmp(a.samples, b.samples, SAMPLES * sizeof(float));
}

/* Takes one waiting sweep, and checks that it is a whole one of the recording, from `*sweep` on. */
static inline void take_a_whole_sweep(abr_stream *stream, const abr_protocol *protocol,
                                      int32_t lead, uint32_t *sweep, uint32_t sweep_count) {
    static uint64_t memory[AVERAGER_WORDS], other_memory[AVERAGER_WORDS];
    abr_averager *streamed = new_averager(protocol, memory), *by_hand;
    uint32_t decision;
    OK(abr_stream_feed(stream, streamed, 1, &decision));
    do {
        CHECK(*sweep < sweep_count);
        add_by_hand(by_hand = new_averager(protocol, other_memory), protocol->format, (*sweep)++,
                    lead);
    } while (!have_the_same_average(streamed, by_hand));
}

#endif

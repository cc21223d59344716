/* The producer's side of a stream. It may run in an interrupt, so it does no float arithmetic. */
#include "../maths.h"

#include "repeats.h"
#include "stream_state.h"

static void count_up(uint32_t *count, uint32_t more) { abr_publish(count, *count + more); }

/* Every sweep that is still open needs a sample from the gap, and so may those that begin in it. */
static void note_gap(abr_stream *stream, uint32_t trigger_count, uint32_t *dropped) {
    count_up(dropped, stream->producer.opened - stream->producer.completed + trigger_count);
    stream->producer.opened = stream->producer.completed;
    stream->producer.unbroken = 0;
    stream->producer.until_trigger = 0;
}

static abr_status check_block(const abr_stream *stream, const void *samples, uint32_t count,
                              const abr_trigger *triggers, uint32_t trigger_count) {
    if ((count && !samples) || (trigger_count && !triggers)) return ABR_ERROR_NULL;
    if ((uintptr_t)samples % abr_sample_size(stream->protocol.format)) return ABR_ERROR_ALIGNMENT;
    if (count > stream->longest_block) return ABR_ERROR_ARGUMENT;
    uint32_t earliest = stream->producer.until_trigger;
    for (uint32_t i = 0; i < trigger_count; i++) {
        const abr_trigger *trigger = triggers + i;
        if (trigger->offset < earliest || trigger->offset >= count || trigger->polarity > 1)
            return ABR_ERROR_TRIGGER;
        earliest = trigger->offset + stream->min_interval;
    }
    return ABR_OK;
}

/* A stuck buffer is cut at another place for each sweep, so the averager would not know it again.
 */
static int is_stale_block(abr_stream *stream, const uint8_t *samples, uint32_t count) {
    if (count < ABR_TELLING_SAMPLES) return 0;
    /* A transfer that stops early leaves the end as it was. */
    const uint32_t sample_size = abr_sample_size(stream->protocol.format);
    const uint8_t *end = samples + (count - ABR_TELLING_SAMPLES) * sample_size;
    const uint32_t hash = abr_telling_hash(end, stream->protocol.format, ABR_TELLING_SAMPLES);
    if (!hash) return 0;
    uint32_t *known = stream->producer.block_hashes;
    for (int i = 0; i < ABR_BLOCKS_REMEMBERED; i++) {
        if (known[i] == hash) return 1;
    }
    known[stream->producer.block_count++ % ABR_BLOCKS_REMEMBERED] = hash;
    return 0;
}

static int ring_has_room(abr_stream *stream, uint32_t taken, uint32_t count) {
    if (taken == stream->producer.opened) return 1;
    /* After a long trigger delay, the oldest sweep may not have begun. */
    const uint32_t span = stream->producer.written + count - abr_queued(stream, taken)->start;
    return span <= stream->ring_size || span > INT32_MAX;
}

static void open_sweep(abr_stream *stream, uint32_t taken, const abr_trigger *trigger) {
    const int32_t from_block = (int32_t)trigger->offset + stream->lead;
    const int is_queue_full = stream->producer.opened - taken == stream->queue_size;
    if (is_queue_full || from_block < -(int32_t)stream->producer.unbroken) {
        count_up(&stream->producer.lost, 1);
        return;
    }
    abr_queued_sweep *sweep = abr_queued(stream, stream->producer.opened++);
    sweep->start = stream->producer.written + (uint32_t)from_block;
    sweep->polarity = trigger->polarity;
    sweep->level_db = trigger->level_db;
}

static void write_samples(abr_stream *stream, const uint8_t *samples, uint32_t count) {
    const uint32_t size = abr_sample_size(stream->protocol.format), at = stream->producer.written;
    const uint32_t first = abr_before_wrap(stream, at, count);
    abr_memcpy(abr_ring_at(stream, at), samples, first * size);
    if (first < count)
        abr_memcpy(abr_ring_at(stream, 0), samples + first * size, (count - first) * size);
    stream->producer.written += count;
    const uint32_t unbroken = stream->producer.unbroken + count;
    stream->producer.unbroken = abr_min_count(unbroken, stream->ring_size);
}

static void publish_whole_sweeps(abr_stream *stream) {
    uint32_t completed = stream->producer.completed;
    for (; completed != stream->producer.opened; completed++) {
        const uint32_t held = stream->producer.written - abr_queued(stream, completed)->start;
        if (held < stream->protocol.sample_count || held > INT32_MAX) break;
    }
    abr_publish(&stream->producer.completed, completed);
}

abr_status abr_stream_push(abr_stream *stream, const void *samples, uint32_t count,
                           const abr_trigger *triggers, uint32_t trigger_count) {
    abr_status status = abr_stream_check(stream);
    if (status) return status;
    status = check_block(stream, samples, count, triggers, trigger_count);
    const uint32_t taken = abr_fetch(&stream->consumer.taken);
    if (status || !ring_has_room(stream, taken, count)) {
        note_gap(stream, trigger_count, &stream->producer.lost);
    } else if (is_stale_block(stream, samples, count)) {
        note_gap(stream, trigger_count, &stream->producer.stale);
    } else if (count) {
        uint32_t next_trigger = stream->producer.until_trigger;
        for (uint32_t i = 0; i < trigger_count; i++) {
            open_sweep(stream, taken, triggers + i);
            next_trigger = triggers[i].offset + stream->min_interval;
        }
        stream->producer.until_trigger = next_trigger > count ? next_trigger - count : 0;
        write_samples(stream, samples, count);
        publish_whole_sweeps(stream);
    }
    return status;
}

abr_status abr_stream_mark_gap(abr_stream *stream) {
    const abr_status status = abr_stream_check(stream);
    if (!status) note_gap(stream, 0, &stream->producer.lost);
    return status;
}

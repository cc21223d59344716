/* A stream's state: this header, a queue of sweeps, then a ring of samples. It holds no pointer.
 * Positions and counts run on, and wrap at 2^32, so both sizes are powers of two. */
#ifndef ABR_STREAM_STATE_H
#define ABR_STREAM_STATE_H

#include "../model.h"
#include "../resample.h"
#include "shared_count.h"

#define ABR_STREAM_MAGIC 0x4D525453u /* "STRM" */
enum { ABR_BLOCKS_REMEMBERED = 8 };

typedef struct abr_queued_sweep {
    uint32_t start, polarity;
    float level_db;
} abr_queued_sweep;

struct abr_stream {
    uint32_t magic;
    abr_protocol protocol;
    uint32_t ring_size, queue_size, longest_block, min_interval;
    int32_t lead; /* samples from a trigger to the start of its sweep */

    struct {
        uint32_t written;       /* the position of the next sample */
        uint32_t unbroken;      /* samples since the last gap, as far as the ring holds them */
        uint32_t until_trigger; /* samples until the next may come */
        uint32_t opened;        /* sweeps that are queued, complete or not */
        uint32_t block_hashes[ABR_BLOCKS_REMEMBERED], block_count;
        uint32_t completed, lost, stale; /* the consumer fetches these */
    } producer;

    struct {
        uint32_t taken; /* the producer fetches this */
        uint32_t other_level;
        uint32_t lost_before, stale_before; /* when an averager was last told */
    } consumer;
};

static inline abr_queued_sweep *abr_queued(abr_stream *stream, uint32_t index) {
    return (abr_queued_sweep *)(void *)(stream + 1) + (index & (stream->queue_size - 1));
}

static inline uint8_t *abr_ring_at(abr_stream *stream, uint32_t position) {
    uint8_t *ring = (uint8_t *)(abr_queued(stream, 0) + stream->queue_size);
    return ring + (position & (stream->ring_size - 1)) * abr_sample_size(stream->protocol.format);
}

/* How many of `count` samples from `position` come before the ring wraps. */
static inline uint32_t abr_before_wrap(const abr_stream *stream, uint32_t position,
                                       uint32_t count) {
    const uint32_t room = stream->ring_size - (position & (stream->ring_size - 1));
    return count < room ? count : room;
}

static inline abr_status abr_stream_check(const abr_stream *stream) {
    if (!stream) return ABR_ERROR_NULL;
    if ((uintptr_t)stream % ABR_SERIES_ALIGNMENT) return ABR_ERROR_ALIGNMENT;
    return stream->magic == ABR_STREAM_MAGIC ? ABR_OK : ABR_ERROR_NOT_READY;
}

#endif

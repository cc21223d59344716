/* The consumer's side of a stream. */
#include "../maths.h"

#include "averager.h"
#include "screen.h"
#include "stream_state.h"

static int have_the_same_rows(const abr_protocol *a, const abr_protocol *b) {
    return a->sample_count == b->sample_count && a->sample_rate_hz == b->sample_rate_hz &&
           a->start_ms == b->start_ms && a->format == b->format && a->scale == b->scale;
}

/* So that a level ends if its sweeps keep being dropped. Those before its first feed are not its
 * own. */
static void report_dropped(abr_averager *averager, uint32_t verdict, const uint32_t *dropped,
                           uint32_t *reported) {
    const uint32_t count = abr_fetch(dropped);
    if (averager->is_streamed) abr_averager_reject(averager, verdict, count - *reported);
    *reported = count;
}

static void cut_sweep(abr_stream *stream, uint32_t start, float *microvolts) {
    const abr_protocol *protocol = &stream->protocol;
    const uint32_t first = abr_before_wrap(stream, start, protocol->sample_count);
    abr_to_microvolts(protocol, abr_ring_at(stream, start), first, microvolts);
    abr_to_microvolts(protocol, abr_ring_at(stream, 0), protocol->sample_count - first,
                      microvolts + first);
}

static void feed_next(abr_stream *stream, abr_averager *averager) {
    const abr_queued_sweep sweep = *abr_queued(stream, stream->consumer.taken);
    const int is_of_this_level = sweep.level_db == averager->level_db;
    if (is_of_this_level) cut_sweep(stream, sweep.start, abr_averager_arrays(averager).row);
    abr_publish(&stream->consumer.taken, stream->consumer.taken + 1);
    if (is_of_this_level) abr_averager_take_row(averager, sweep.polarity);
    else stream->consumer.other_level++;
}

abr_status abr_stream_feed(abr_stream *stream, abr_averager *averager, uint32_t max_sweeps,
                           uint32_t *decision) {
    abr_status status = decision ? abr_stream_check(stream) : ABR_ERROR_NULL;
    if (!status) status = abr_averager_check(averager);
    if (status) return status;
    if (!have_the_same_rows(&stream->protocol, &averager->protocol)) return ABR_ERROR_ARGUMENT;
    const uint32_t earlier = averager->decision;
    const uint32_t completed = abr_fetch(&stream->producer.completed);
    while (max_sweeps-- && stream->consumer.taken != completed && averager->decision == earlier)
        feed_next(stream, averager);
    report_dropped(averager, ABR_ROW_LOST, &stream->producer.lost, &stream->consumer.lost_before);
    report_dropped(averager, ABR_ROW_REPEATED, &stream->producer.stale,
                   &stream->consumer.stale_before);
    averager->is_streamed = 1;
    *decision = averager->decision;
    return ABR_OK;
}

abr_status abr_stream_count(const abr_stream *stream, abr_stream_counts *counts) {
    const abr_status status = counts ? abr_stream_check(stream) : ABR_ERROR_NULL;
    if (status) return status;
    if (!ABR_SIZE_IS_KNOWN(counts)) return ABR_ERROR_STRUCT_SIZE;
    counts->waiting = abr_fetch(&stream->producer.completed) - stream->consumer.taken;
    counts->fed = stream->consumer.taken - stream->consumer.other_level;
    counts->other_level = stream->consumer.other_level;
    counts->lost = abr_fetch(&stream->producer.lost);
    counts->stale = abr_fetch(&stream->producer.stale);
    return ABR_OK;
}

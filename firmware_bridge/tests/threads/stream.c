/* A producer and a consumer on two threads. It needs POSIX, and is meant for the thread sanitizer.
 */
#include <pthread.h>
#include <sched.h>

#include "../stream_fixture.h"

enum { SWEEPS = 3000 };
static int is_finished;

static void *produce(void *stream) {
    for (uint32_t position = 0, count; position < SWEEPS * INTERVAL; position += count) {
        count = (uint32_t)random_between(1, 200);
        if (count > SWEEPS * INTERVAL - position) count = SWEEPS * INTERVAL - position;
        push_from(stream, ABR_FORMAT_INT16, position, count);
        sched_yield();
    }
    OK(abr_stream_mark_gap(stream));
    __atomic_store_n(&is_finished, 1, __ATOMIC_RELEASE);
    return NULL;
}

int main(void) {
    const abr_protocol protocol = stream_protocol(ABR_FORMAT_INT16);
    abr_stream *stream = new_stream(&protocol, 1);
    pthread_t producer;
    uint32_t sweep = 0;
    CHECK(!pthread_create(&producer, NULL, produce, stream));
    while (!__atomic_load_n(&is_finished, __ATOMIC_ACQUIRE) || counts_of(stream).waiting) {
        if (counts_of(stream).waiting) take_a_whole_sweep(stream, &protocol, 0, &sweep, SWEEPS);
        else sched_yield();
    }
    CHECK(!pthread_join(producer, NULL));
    const abr_stream_counts counts = counts_of(stream);
    printf("%u fed, %u lost\n", (unsigned)counts.fed, (unsigned)counts.lost);
    CHECK(counts.fed > 0 && counts.fed + counts.lost == SWEEPS);
    free(stream);
    return 0;
}

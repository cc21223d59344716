/* A count that one side writes and the other reads, with no lock. What was written before it is
 * published is visible once it is fetched. */
#ifndef ABR_SHARED_COUNT_H
#define ABR_SHARED_COUNT_H

#include "../compiler.h"

#include <stdint.h>

/* On a Cortex-M0, these would be calls to a library that few toolchains have. */
#if defined(__GCC_ATOMIC_INT_LOCK_FREE) && __GCC_ATOMIC_INT_LOCK_FREE == 2
static inline uint32_t abr_fetch(const uint32_t *count) {
    return __atomic_load_n(count, __ATOMIC_ACQUIRE);
}

static inline void abr_publish(uint32_t *count, uint32_t value) {
    __atomic_store_n(count, value, __ATOMIC_RELEASE);
}
#else
/* C99 has no atomics. A call that the compiler cannot see through keeps its order, which is enough
 * on one core, and on x86. For other CPUs with several cores, define ABR_MEMORY_BARRIER(). */
#if !defined(ABR_MEMORY_BARRIER) && defined(ABR_GNU_C)
#define ABR_MEMORY_BARRIER() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#elif !defined(ABR_MEMORY_BARRIER)
static void abr_nothing(void) {}
static void (*const volatile abr_opaque_call)(void) = abr_nothing;
#define ABR_MEMORY_BARRIER() abr_opaque_call()
#endif

static inline uint32_t abr_fetch(const uint32_t *count) {
    const uint32_t value = *(const volatile uint32_t *)count;
    ABR_MEMORY_BARRIER();
    return value;
}

static inline void abr_publish(uint32_t *count, uint32_t value) {
    ABR_MEMORY_BARRIER();
    *(volatile uint32_t *)count = value;
}
#endif

#endif

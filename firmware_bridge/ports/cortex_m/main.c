/* Answers requests (tools/link.h) on the UART, with the model in flash. After each reply come two
 * words: the clock ticks that it took, and the most stack used so far. An empty or oversized
 * request restarts the board. */
#include "board.h"
#include "link.h"

enum {
    SERIES_BYTES = 25 * 1024,
    AVERAGER_BYTES = 13 * 1024,
    MAX_SAMPLE_BYTES = 4096,
    BAUD = 115200
};
#define STACK_PAINT 0xA5C3E187u

static uint64_t series_memory[SERIES_BYTES / sizeof(uint64_t)];
static uint32_t request[LINK_HEADER_WORDS + MAX_SAMPLE_BYTES / sizeof(uint32_t)];
static link_reply reply;
static link_state state;

static void receive(void *data, uint32_t size) {
    for (uint8_t *byte = data; size--; byte++) {
        while (!(UART_STATE & UART_RX)) {
            __asm__ volatile("wfi");
            UART_INTERRUPT_CLEAR = UART_RX;
            board_set_line(NVIC_CLEAR_PENDING, UART_RX_LINE);
        }
        *byte = (uint8_t)UART_DATA;
    }
}

static void send(const void *data, uint32_t size) {
    for (const uint8_t *byte = data; size--; byte++) {
        while (UART_STATE & UART_TX) continue;
        UART_DATA = *byte;
    }
}

static void paint_stack(void) {
    volatile uint32_t *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++) *word = STACK_PAINT;
}

static uint32_t stack_used(void) {
    const uint32_t *word = stack_bottom;
    while (*word == STACK_PAINT) word++;
    return (uint32_t)((uintptr_t)stack_top - (uintptr_t)word);
}

int main(void) {
    paint_stack();
    UART_DIVIDER = CPU_CLOCK_HZ / BAUD;
    __asm__ volatile("cpsid i"); /* a byte's interrupt ends the sleep, and needs no handler */
    board_set_line(NVIC_ENABLE, UART_RX_LINE);
    UART_CONTROL = UART_TX | UART_RX | UART_RX_INTERRUPT;
    SYSTICK_RELOAD = SYSTICK_MASK;
    SYSTICK_CONTROL = SYSTICK_ON_CPU_CLOCK;
    state.series_memory = (link_memory){series_memory, sizeof series_memory};
#ifndef LINK_WITHOUT_LIVE
    static uint64_t averager_memory[AVERAGER_BYTES / sizeof(uint64_t)];
    state.live.averager_memory = (link_memory){averager_memory, sizeof averager_memory};
#endif

    for (uint32_t size, is_first = 1;; is_first = 0) {
        receive(&size, sizeof size);
        if (size == 0 || size > sizeof request) return 0;
        receive(request, size);
        SYSTICK_VALUE = 0; /* restarts the count */
        /* The first request's time includes this. After a failure, calls give NOT_READY. */
        if (is_first) abr_model_open(&state.model, abr_model_pack, abr_model_pack_size);
        size = link_answer(&state, request, size, &reply);
        const uint32_t ticks = -SYSTICK_VALUE & SYSTICK_MASK;
        const uint32_t stack = stack_used();
        send(&size, sizeof size);
        send(&reply, size);
        send(&ticks, sizeof ticks);
        send(&stack, sizeof stack);
    }
}

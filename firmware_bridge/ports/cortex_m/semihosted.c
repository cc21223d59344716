/* The least that starts an ordinary C program on the board, with newlib's semihosting. */
#include "board.h"

#define FIRST_STACK_TOP 0x20100000u /* 1 MiB into RAM */

void _start(void);

__attribute__((weak)) void systick_handler(void) {}

static void reset(void) {
    board_enable_fpu();
    _start();
}

__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    [VECTOR_STACK_TOP] = FIRST_STACK_TOP,
    [VECTOR_RESET] = (uintptr_t)reset,
    [VECTOR_SYSTICK] = (uintptr_t)systick_handler};

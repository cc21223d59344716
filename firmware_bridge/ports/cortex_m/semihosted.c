/* The least that starts an ordinary C program on the board, with newlib's semihosting. */
#include "board.h"

void _start(void);

static void reset(void) {
    board_enable_fpu();
    _start();
}

__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {0x20100000u,
                                                                               (uintptr_t)reset};

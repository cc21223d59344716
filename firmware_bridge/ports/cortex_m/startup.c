#include "board.h"

int main(void);

void reset(void) {
    board_enable_fpu();
    for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    main();
    board_restart();
}

static void fault(void) { board_restart(); }

__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    [VECTOR_STACK_TOP] = (uintptr_t)stack_top,
    [VECTOR_RESET] = (uintptr_t)reset,
    [VECTOR_NMI] = (uintptr_t)fault,
    [VECTOR_HARD_FAULT] = (uintptr_t)fault};

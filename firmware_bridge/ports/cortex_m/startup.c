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
    (uintptr_t)stack_top, (uintptr_t)reset, (uintptr_t)fault, (uintptr_t)fault};

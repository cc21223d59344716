/* The few registers that the firmware uses. For another board, change the UART's. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPT_CLEAR REGISTER(0x4000400C)
#define UART_DIVIDER REGISTER(0x40004010)
enum { UART_TX = 1, UART_RX = 2 }; /* in STATE: its buffer is full; in CONTROL: enabled */
enum { UART_RX_INTERRUPT = 8, UART_RX_LINE = 1 << 0 }; /* in CONTROL, and in the NVIC */

#define NVIC_ENABLE REGISTER(0xE000E100)
#define NVIC_CLEAR_PENDING REGISTER(0xE000E280)

#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
enum {
    SYSTICK_ON_CPU_CLOCK = 5,
    SYSTICK_INTERRUPT = 2,
    SYSTICK_MASK = 0xFFFFFF,
    CPU_CLOCK_HZ = 25000000
};

#define COPROCESSOR_ACCESS REGISTER(0xE000ED88) /* CPACR */
#define FPU_FULL_ACCESS (0xFu << 20)            /* to coprocessors 10 and 11 */

#define RESET_CONTROL REGISTER(0xE000ED0C) /* AIRCR */
#define RESET_REQUEST 0x05FA0004u          /* the register's key, and SYSRESETREQ */

static inline void board_enable_fpu(void) {
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\nisb" ::: "memory");
}

static inline void board_restart(void) {
    RESET_CONTROL = RESET_REQUEST;
    for (;;) continue;
}

/* The first entries of the vector table. */
enum { VECTOR_STACK_TOP, VECTOR_RESET, VECTOR_NMI, VECTOR_HARD_FAULT, VECTOR_SYSTICK = 15 };
void systick_handler(void);

/* From the linker script. */
extern uint32_t stack_bottom[], stack_top[], bss_start[], bss_end[];

#endif

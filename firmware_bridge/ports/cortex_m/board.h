/* The few registers that the firmware uses. For another board, change the UART's and the clock. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#ifdef __ARM_FEATURE_MVE /* Arm's MPS3 AN547, with a Cortex-M55 */
#define UART_BASE 0x59303000u
enum { UART_RX_LINE = 33, CPU_CLOCK_HZ = 32000000 };
#else /* Arm's MPS2: AN385, AN386 and AN500, with a Cortex-M3, M4 and M7 */
#define UART_BASE 0x40004000u
enum { UART_RX_LINE = 0, CPU_CLOCK_HZ = 25000000 };
#endif

#define UART_DATA REGISTER(UART_BASE)
#define UART_STATE REGISTER(UART_BASE + 0x04)
#define UART_CONTROL REGISTER(UART_BASE + 0x08)
#define UART_INTERRUPT_CLEAR REGISTER(UART_BASE + 0x0C)
#define UART_DIVIDER REGISTER(UART_BASE + 0x10)
enum { UART_TX = 1, UART_RX = 2 }; /* in STATE: its buffer is full; in CONTROL: enabled */
enum { UART_RX_INTERRUPT = 8 };    /* in CONTROL */

/* Each has a bit for each line of interrupts, in as many words as it takes. */
#define NVIC_ENABLE 0xE000E100u
#define NVIC_CLEAR_PENDING 0xE000E280u

static inline void board_set_line(uintptr_t lines, uint32_t line) {
    REGISTER(lines + line / 32 * sizeof(uint32_t)) = 1u << line % 32;
}

#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
enum { SYSTICK_ON_CPU_CLOCK = 5, SYSTICK_INTERRUPT = 2, SYSTICK_MASK = 0xFFFFFF };

#define COPROCESSOR_ACCESS REGISTER(0xE000ED88) /* CPACR */
#define FPU_FULL_ACCESS (0xFu << 20)            /* to coprocessors 10 and 11 */

#define RESET_CONTROL REGISTER(0xE000ED0C) /* AIRCR */
#define RESET_REQUEST 0x05FA0004u          /* the register's key, and SYSRESETREQ */

static inline void board_enable_fpu(void) {
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    COPROCESSOR_ACCESS |= FPU_FULL_ACCESS;
    __asm__ volatile("dsb\nisb" ::: "memory");
#endif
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

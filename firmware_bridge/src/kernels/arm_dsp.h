/* The DSP instructions take a word as two 16-bit halves. Four bytes make two such pairs. */
#ifndef ABR_ARM_DSP_H
#define ABR_ARM_DSP_H

#include "kernel.h"

#include <arm_acle.h>

#define DSP_ONE_IN_EACH_BYTE 0x01010101u
#define DSP_ONE_IN_EACH_HALF 0x00010001u

/* Bytes 0 and 2, widened. */
ABR_INLINE int32_t dsp_even_unsigned(int32_t bytes) {
    return bytes & (int32_t)(ABR_BYTE_MAX * DSP_ONE_IN_EACH_HALF);
}

ABR_INLINE int32_t dsp_even_signed(int32_t bytes) { return __sxtb16(bytes); }

/* Bytes 1 and 3. Compilers do not fold the rotation into the intrinsics. */
ABR_INLINE int32_t dsp_odd_unsigned(int32_t bytes) {
    int32_t pair;
    __asm__("uxtb16 %0, %1, ror #8" : "=r"(pair) : "r"(bytes));
    return pair;
}

ABR_INLINE int32_t dsp_odd_signed(int32_t bytes) {
    int32_t pair;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(pair) : "r"(bytes));
    return pair;
}

/* Four maxima at once. */
ABR_INLINE uint32_t dsp_at_least(uint32_t bytes, uint32_t floors) {
    return __uqsub8(bytes, floors) + floors;
}

#endif

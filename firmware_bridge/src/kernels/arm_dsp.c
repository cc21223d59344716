/* Cortex-M4 and M7: one smlad multiplies two pairs of 16-bit values. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_ARM_DSP
#include <arm_acle.h>

/* Wider tiles spill: there are 14 registers. */
enum { DSP_LANES = 4, DSP_GROUPS = 4 };
enum { DSP_TURN_INPUTS = ABR_GROUP_INPUTS * DSP_GROUPS }; /* in one turn of the unrolled loop */
#define DSP_ONE_IN_EACH_BYTE 0x01010101u

/* Bytes 1 and 3, widened. Compilers do not fold the rotation into the intrinsics. */
ABR_TILE int32_t dsp_odd_unsigned(int32_t bytes) {
    int32_t pair;
    __asm__("uxtb16 %0, %1, ror #8" : "=r"(pair) : "r"(bytes));
    return pair;
}

ABR_TILE int32_t dsp_odd_signed(int32_t bytes) {
    int32_t pair;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(pair) : "r"(bytes));
    return pair;
}

ABR_TILE void dsp_group(const uint8_t *input, const int8_t *weights, int32_t *sums) {
    const int32_t four = abr_load_group(input);
    const int32_t even = (int32_t)__uxtb16((uint32_t)four);
    const int32_t odd = dsp_odd_unsigned(four);
    ABR_UNROLL for (int lane = 0; lane < DSP_LANES; lane++) {
        const int8_t *of_lane = weights + ABR_GROUP_INPUTS * lane;
        const int32_t taps = abr_load_group(__builtin_assume_aligned(of_lane, sizeof(int32_t)));
        sums[lane] = __smlad(even, __sxtb16(taps), sums[lane]);
        sums[lane] = __smlad(odd, dsp_odd_signed(taps), sums[lane]);
    }
    __asm__ volatile("" ::: "memory"); /* mixing two groups' steps would spill */
}

/* Out of line, so that the loop has every register to itself. */
static __attribute__((noinline)) void dsp_tile(const uint8_t *input, const uint8_t *end,
                                               const int8_t *weights, int32_t *totals) {
    int32_t sums[DSP_LANES] = {0};
    /* Single groups first, until whole turns remain. */
    for (; (end - input) & (DSP_TURN_INPUTS - 1);
         input += ABR_GROUP_INPUTS, weights += ABR_GROUP_SIZE) {
        dsp_group(input, weights, sums);
    }
    for (; input != end; input += DSP_TURN_INPUTS, weights += DSP_GROUPS * ABR_GROUP_SIZE) {
        ABR_UNROLL for (int i = 0; i < DSP_GROUPS; i++)
            dsp_group(input + ABR_GROUP_INPUTS * i, weights + i * ABR_GROUP_SIZE, sums);
    }
    ABR_UNROLL for (int lane = 0; lane < DSP_LANES; lane++) totals[lane] = sums[lane];
}

/* abr_requantize without its floor, in halves of a count until the last shift. */
ABR_TILE uint32_t dsp_requantize(int32_t sum, int32_t shift, int32_t zero) {
    const int32_t halves = ((sum + (sum >> ABR_SIGN_SHIFT)) >> (shift - 1)) + (2 * zero + 1);
    uint32_t byte;
    __asm__("usat %0, #8, %1, asr #1" : "=r"(byte) : "r"(halves) : "cc");
    return byte;
}

static void dsp_row(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                    uint8_t *output, uint32_t width) {
    const uint32_t floors = DSP_ONE_IN_EACH_BYTE * (uint32_t)conv->floor;
    const uint8_t *end = input + ABR_GROUP_INPUTS * conv->groups;
    for (uint32_t first = 0; first < width; first += DSP_LANES) {
        int32_t sums[DSP_LANES];
        uint32_t bytes = 0;
        dsp_tile(input, end, abr_block_weights(block) + ABR_GROUP_INPUTS * first, sums);
        ABR_UNROLL for (uint32_t i = 0; i < DSP_LANES; i++) {
            const int32_t sum = sums[i] + block->bias[first + i];
            bytes |= dsp_requantize(sum, block->shift[first + i], conv->zero) << 8 * i;
        }
        bytes = __uqsub8(bytes, floors) + floors; /* four maxima at once */
        if (first + DSP_LANES <= width) {
            memcpy(output + first, &bytes, DSP_LANES);
        } else {
            for (uint32_t i = first; i < width; i++, bytes >>= 8) output[i] = (uint8_t)bytes;
        }
    }
}

void abr_conv_arm_dsp(const abr_conv *conv) { abr_conv_by_rows(conv, dsp_row); }
#endif

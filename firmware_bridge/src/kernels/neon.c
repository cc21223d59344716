/* NEON, on ARMv7 and AArch64: products in 16 bits, then added in pairs into 32. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_NEON
#include "neon.h"

NEON ABR_INLINE int32x2_t neon_fold(int32x4_t pairs) {
    return vpadd_s32(vget_low_s32(pairs), vget_high_s32(pairs));
}

NEON static void neon_row(const abr_conv *conv, const abr_block *block, const uint8_t *input,
                          uint8_t *output, uint32_t width) {
    const int8_t *weights = abr_block_weights(block);
    int32x4_t low[NEON_VECTORS], high[NEON_VECTORS]; /* two partial sums for each channel */
    ABR_UNROLL for (int v = 0; v < NEON_VECTORS; v++) low[v] = high[v] = vdupq_n_s32(0);
    for (uint32_t group = 0; group < conv->groups;
         group++, input += ABR_GROUP_INPUTS, weights += ABR_GROUP_SIZE) {
        const int8x16_t four = neon_load_group(input);
        ABR_UNROLL for (int v = 0; v < NEON_VECTORS; v++) {
            const int8x16_t taps = vld1q_s8(weights + NEON_VECTOR_BYTES * v);
            low[v] = vpadalq_s16(low[v], vmull_s8(vget_low_s8(taps), vget_low_s8(four)));
            high[v] = vpadalq_s16(high[v], vmull_s8(vget_high_s8(taps), vget_high_s8(four)));
        }
    }
    ABR_UNROLL for (int v = 0; v < NEON_VECTORS; v++) {
        low[v] = vcombine_s32(neon_fold(low[v]), neon_fold(high[v]));
    }
    neon_store(conv, block, low, output, width);
}

void abr_conv_neon(const abr_conv *conv) { abr_conv_by_rows(conv, neon_row); }
#endif

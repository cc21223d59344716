/* AArch64 with the dot-product extension: one sdot takes four input bytes into four channels. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_NEON_DOT
#include "neon.h"

#if defined(__ARM_FEATURE_DOTPROD)
#define DOT
#else
#define DOT ABR_TARGET("arch=armv8.2-a+dotprod")
#endif

enum { DOT_ROWS = 4 };

DOT ABR_INLINE void dot_tile(const abr_conv *conv, const abr_block *block, uint32_t channel,
                             uint32_t row, const uint32_t height) {
    const uint8_t *input = conv->input + row * conv->row_step;
    const int8_t *weights = abr_block_weights(block);
    int32x4_t sums[DOT_ROWS][NEON_VECTORS];
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        ABR_UNROLL for (int v = 0; v < NEON_VECTORS; v++) sums[line][v] = vdupq_n_s32(0);
    }
    for (uint32_t group = 0; group < conv->groups;
         group++, input += ABR_GROUP_INPUTS, weights += ABR_GROUP_SIZE) {
        ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
            const int8x16_t four = neon_load_group(input + line * conv->row_step);
            ABR_UNROLL for (int v = 0; v < NEON_VECTORS; v++) {
                sums[line][v] =
                    vdotq_s32(sums[line][v], vld1q_s8(weights + NEON_VECTOR_BYTES * v), four);
            }
        }
    }
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        neon_store(conv, block, sums[line], conv->output + (row + line) * conv->channels + channel,
                   abr_block_width(conv, channel));
    }
}

DOT void abr_conv_neon_dot(const abr_conv *conv) { ABR_CONV_BY_TILES(conv, dot_tile, DOT_ROWS); }
#endif

/* What the two NEON kernels share. Both multiply signed bytes, so they take 128 off each input. */
#ifndef ABR_NEON_H
#define ABR_NEON_H

#include "kernel.h"

#include <arm_neon.h>

#ifdef __ARM_NEON
#define NEON
#else
#define NEON ABR_TARGET("fpu=neon")
#endif

enum { NEON_LANES = 4, NEON_VECTORS = ABR_LANES / NEON_LANES }; /* of int32 sums */
enum { NEON_VECTOR_BYTES = 16 };

/* Four input bytes, signed, in each quarter of a vector. */
NEON ABR_INLINE int8x16_t neon_load_group(const uint8_t *input) {
    return veorq_s8(vreinterpretq_s8_s32(vdupq_n_s32(abr_load_group(input))),
                    vdupq_n_s8(-ABR_UNSIGNED_OFFSET));
}

/* vrshl rounds halves up, so negative sums are first lowered by one. */
NEON ABR_INLINE int16x4_t neon_shift(const abr_block *block, const int32x4_t *sums, int vector) {
    const int32x4_t sum =
        vaddq_s32(sums[vector], vld1q_s32(block->signed_bias + NEON_LANES * vector));
    const int32x4_t left = vnegq_s32(vld1q_s32(block->shift + NEON_LANES * vector));
    return vqmovn_s32(vrshlq_s32(vsraq_n_s32(sum, sum, ABR_SIGN_SHIFT), left));
}

NEON ABR_INLINE void neon_store(const abr_conv *conv, const abr_block *block,
                                const int32x4_t sums[NEON_VECTORS], uint8_t *output,
                                uint32_t width) {
    const int16x8_t zero = vdupq_n_s16((int16_t)conv->zero);
    const int16x8_t low = vcombine_s16(neon_shift(block, sums, 0), neon_shift(block, sums, 1));
    const int16x8_t high = vcombine_s16(neon_shift(block, sums, 2), neon_shift(block, sums, 3));
    uint8x16_t bytes =
        vcombine_u8(vqmovun_s16(vqaddq_s16(low, zero)), vqmovun_s16(vqaddq_s16(high, zero)));
    bytes = vmaxq_u8(bytes, vdupq_n_u8((uint8_t)conv->floor));
    if (width == ABR_LANES) {
        vst1q_u8(output, bytes);
    } else {
        uint8_t whole[ABR_LANES];
        vst1q_u8(whole, bytes);
        abr_memcpy(output, whole, width);
    }
}

#endif

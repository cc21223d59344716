/* AVX-512 VNNI: one vpdpbusd takes four input bytes into sixteen channels. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#include <immintrin.h>

#define VNNI ABR_TARGET("avx512f,avx512bw,avx512vl,avx512vnni")
/* Ten sums in flight hide the instruction's latency. */
enum { VNNI_SUMS = 10 };

VNNI ABR_TILE __m128i vnni_requantize(const abr_conv *conv, const abr_block *block, __m512i sum) {
    const __m512i shift = _mm512_loadu_si512(block->shift);
    const __m512i half = _mm512_srli_epi32(_mm512_sllv_epi32(_mm512_set1_epi32(1), shift), 1);
    sum = _mm512_add_epi32(_mm512_add_epi32(sum, half), _mm512_srai_epi32(sum, 31));
    sum = _mm512_add_epi32(_mm512_srav_epi32(sum, shift), _mm512_set1_epi32(conv->zero));
    return _mm512_cvtusepi32_epi8(_mm512_max_epi32(sum, _mm512_set1_epi32(conv->floor)));
}

/* `height` rows of `span` blocks. */
VNNI ABR_TILE void vnni_tile(const abr_conv *conv, const abr_block *block, uint32_t channel,
                             uint32_t row, const uint32_t height, const uint32_t span) {
    const abr_block *blocks[2] = {block, abr_next_block(block, conv->groups)};
    const size_t step = conv->row_step;
    const uint8_t *input = conv->input + row * step;
    __m512i sums[VNNI_SUMS];
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
        sums[i] = _mm512_loadu_si512(blocks[i % span]->bias);
    }
    for (size_t group = 0; group < conv->groups; group++, input += 4) {
        ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
            const int8_t *weights = abr_block_weights(blocks[i % span]) + group * ABR_GROUP_SIZE;
            const __m512i four = _mm512_set1_epi32(abr_load_group(input + i / span * step));
            sums[i] = _mm512_dpbusd_epi32(sums[i], four, _mm512_loadu_si512(weights));
        }
    }
    __m128i bytes[VNNI_SUMS];
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
        bytes[i] = vnni_requantize(conv, blocks[i % span], sums[i]);
    }
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
        const uint32_t first = channel + i % span * ABR_LANES;
        _mm_mask_storeu_epi8(conv->output + (row + i / span) * conv->channels + first,
                             (__mmask16)((1u << abr_block_width(conv, first)) - 1), bytes[i]);
    }
}

VNNI ABR_TILE void vnni_rows(const abr_conv *conv, const abr_block *block, uint32_t channel,
                             const uint32_t span) {
    const uint32_t height = VNNI_SUMS / span;
    if (conv->rows < height) {
        for (uint32_t row = 0; row < conv->rows; row++)
            vnni_tile(conv, block, channel, row, 1, span);
        return;
    }
    for (uint32_t row = 0; row < conv->rows; row += height) {
        vnni_tile(conv, block, channel, abr_tile_start(conv, row, height), height, span);
    }
}

VNNI void abr_conv_avx512_vnni(const abr_conv *shared) {
    const abr_conv conv = *shared; /* a copy that byte stores cannot alias stays in registers */
    const abr_block *block = conv.blocks;
    uint32_t channel = 0;
    for (; channel + ABR_LANES < conv.channels; channel += 2 * ABR_LANES) {
        vnni_rows(&conv, block, channel, 2);
        block = abr_next_block(abr_next_block(block, conv.groups), conv.groups);
    }
    if (channel < conv.channels) vnni_rows(&conv, block, channel, 1);
}
#endif

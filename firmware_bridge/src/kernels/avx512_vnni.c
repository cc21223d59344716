/* AVX-512 VNNI: one vpdpbusd takes four input bytes into sixteen channels. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#include "x86.h"

#define VNNI ABR_TARGET("avx512f,avx512bw,avx512vl,avx512vnni")
/* A tile is some rows of one or two blocks. These heights divide the released networks' rows,
 * keep enough sums in flight to hide the instruction's latency, and give them in fours. */
enum { VNNI_SINGLE_HEIGHT = 8, VNNI_DOUBLE_HEIGHT = 10, VNNI_MAX_SUMS = 20 };
enum { VNNI_NARROWED_SUMS = 4 }; /* vectors of int32 that make one vector of bytes */

VNNI ABR_INLINE __m512i vnni_dot(__m512i sum, __m512i inputs, __m512i weights) {
#if defined(__GNUC__) && !defined(__clang__) && defined(__OPTIMIZE__)
    /* The intrinsic makes GCC keep every sum twice. */
    __asm__("vpdpbusd {%2, %1, %0|%0, %1, %2}" : "+v"(sum) : "v"(inputs), "v"(weights));
    return sum;
#else
    return _mm512_dpbusd_epi32(sum, inputs, weights);
#endif
}

/* Four shifted sums, saturated to bytes and laid end to end. */
VNNI ABR_INLINE __m512i vnni_narrow(const abr_conv *conv, const __m512i *sums) {
    const __m512i zero = _mm512_set1_epi16((int16_t)conv->zero);
    /* Packing interleaves the four sums in fours of channels. This order undoes that. */
    const __m512i order = _mm512_set_epi32(15, 11, 7, 3, 14, 10, 6, 2, 13, 9, 5, 1, 12, 8, 4, 0);
    const __m512i bytes =
        _mm512_packus_epi16(_mm512_adds_epi16(_mm512_packs_epi32(sums[0], sums[1]), zero),
                            _mm512_adds_epi16(_mm512_packs_epi32(sums[2], sums[3]), zero));
    return _mm512_max_epu8(_mm512_permutexvar_epi32(order, bytes),
                           _mm512_set1_epi8((char)conv->floor));
}

/* For a tile that is not whole rows of the output. `bytes` has `span` vectors for each row. */
VNNI static ABR_NOINLINE void vnni_scatter(const uint8_t *bytes, uint8_t *output, uint32_t channels,
                                           uint32_t width, uint32_t height, uint32_t span) {
    const __mmask32 real = (__mmask32)((1ull << width) - 1);
    for (uint32_t row = 0; row < height; row++, bytes += span * ABR_LANES, output += channels) {
        _mm256_mask_storeu_epi8(output, real, _mm256_loadu_si256((const void *)bytes));
    }
}

VNNI ABR_INLINE void vnni_tile(const abr_conv *conv, const abr_block *block, uint32_t channel,
                               uint32_t row, size_t step, const uint32_t height,
                               const uint32_t span) {
    const abr_block *blocks[2] = {block, abr_next_block(block, conv->groups)};
    const uint8_t *input = conv->input + row * step;
    const __m512i one = _mm512_set1_epi32(1);
    __m512i shifts[2], halves[2], sums[VNNI_MAX_SUMS] = {0};
    ABR_UNROLL for (uint32_t i = 0; i < span; i++) {
        shifts[i] = _mm512_loadu_si512(blocks[i]->shift);
        halves[i] = _mm512_sllv_epi32(one, _mm512_sub_epi32(shifts[i], one));
    }
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
        sums[i] = _mm512_add_epi32(_mm512_loadu_si512(blocks[i % span]->bias), halves[i % span]);
    }
    size_t group = 0;
    do {
        ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
            const int8_t *weights = abr_block_weights(blocks[i % span]) + group * ABR_GROUP_SIZE;
            const __m512i four = _mm512_set1_epi32(abr_load_group(input + i / span * step));
            sums[i] = vnni_dot(sums[i], four, _mm512_loadu_si512(weights));
        }
        input += ABR_GROUP_INPUTS;
    } while (++group < conv->groups);
    uint8_t staged[VNNI_MAX_SUMS * ABR_LANES];
    uint8_t *output = conv->output + row * conv->channels + channel;
    const int whole_rows = height > 1 && conv->channels == span * ABR_LANES;
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i++) {
        if (conv->floor < conv->zero) { /* negative halves round down, which a ReLU hides */
            const __mmask16 negative = _mm512_cmplt_epi32_mask(sums[i], halves[i % span]);
            sums[i] = _mm512_mask_sub_epi32(sums[i], negative, sums[i], one);
        }
        sums[i] = _mm512_srav_epi32(sums[i], shifts[i % span]);
    }
    ABR_UNROLL for (uint32_t i = 0; i < height * span; i += VNNI_NARROWED_SUMS) {
        _mm512_storeu_si512((whole_rows ? output : staged) + i * ABR_LANES,
                            vnni_narrow(conv, sums + i));
    }
    if (whole_rows) return;
    const int32_t width = abr_min((int32_t)(conv->channels - channel), (int32_t)span * ABR_LANES);
    vnni_scatter(staged, output, conv->channels, (uint32_t)width, height, span);
}

VNNI ABR_INLINE void vnni_rows(const abr_conv *conv, const abr_block *block, uint32_t channel,
                               size_t step, const uint32_t height, const uint32_t span) {
    if (conv->rows < height) {
        for (uint32_t row = 0; row < conv->rows; row++)
            vnni_tile(conv, block, channel, row, step, 1, span);
        return;
    }
    for (uint32_t row = 0; row < conv->rows; row += height) {
        vnni_tile(conv, block, channel, abr_tile_start(conv, row, height), step, height, span);
    }
}

VNNI void abr_conv_avx512_vnni(const abr_conv *shared) {
    const abr_conv conv = *shared; /* a copy that byte stores cannot alias stays in registers */
    const abr_block *block = conv.blocks;
    uint32_t channel = 0;
    for (; channel + ABR_LANES < conv.channels; channel += 2 * ABR_LANES) {
        vnni_rows(&conv, block, channel, conv.row_step, VNNI_DOUBLE_HEIGHT, 2);
        block = abr_next_block(abr_next_block(block, conv.groups), conv.groups);
    }
    if (channel >= conv.channels) return;
    if (conv.row_step == ABR_LANES) { /* the usual step; a constant makes addresses cheaper */
        vnni_rows(&conv, block, channel, ABR_LANES, VNNI_SINGLE_HEIGHT, 1);
    } else {
        vnni_rows(&conv, block, channel, conv.row_step, VNNI_SINGLE_HEIGHT, 1);
    }
}
#endif

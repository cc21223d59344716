/* AVX2. Bytes are widened to 16 bits first: vpmaddubsw would saturate on 255 x 127 twice. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#include "x86.h"

#define AVX2 ABR_TARGET("avx2")
enum { AVX2_ROWS = 5 };
enum { AVX2_LANES = ABR_LANES / 2 }; /* a block's sums fill two vectors */
/* Packing interleaves the halves of two vectors. This takes the quarters as 0, 2, 1, 3. */
enum { AVX2_CHANNEL_ORDER = 0xD8 };

AVX2 ABR_INLINE __m256i avx2_load(const void *bytes) { return _mm256_loadu_si256(bytes); }

AVX2 ABR_INLINE __m256i avx2_shift(__m256i sum, const int32_t *shifts) {
    const __m256i shift = avx2_load(shifts);
    const __m256i half = _mm256_srli_epi32(_mm256_sllv_epi32(_mm256_set1_epi32(1), shift), 1);
    sum = _mm256_add_epi32(_mm256_add_epi32(sum, half), _mm256_srai_epi32(sum, ABR_SIGN_SHIFT));
    return _mm256_srav_epi32(sum, shift);
}

AVX2 ABR_INLINE void avx2_store(const abr_conv *conv, const abr_block *block, const __m256i sums[2],
                                uint8_t *output, uint32_t width) {
    __m256i words = _mm256_packs_epi32(avx2_shift(sums[0], block->shift),
                                       avx2_shift(sums[1], block->shift + AVX2_LANES));
    words = _mm256_adds_epi16(_mm256_permute4x64_epi64(words, AVX2_CHANNEL_ORDER),
                              _mm256_set1_epi16((int16_t)conv->zero));
    __m128i bytes =
        _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
    bytes = _mm_max_epu8(bytes, _mm_set1_epi8((char)conv->floor));
    if (width == ABR_LANES) abr_memcpy(output, &bytes, ABR_LANES);
    else abr_memcpy(output, &bytes, width);
}

/* The work space has a plane of the inputs' even bytes, as 16-bit values, then one of the odd. */
enum { AVX2_BYTES = 32, AVX2_PLANE_SIZE = ABR_KERNEL_WORK_SIZE / 2 };

AVX2 ABR_INLINE void avx2_widen_at(const abr_conv *conv, uint32_t at) {
    const __m256i bytes = avx2_load(conv->input + at);
    uint8_t *even = (uint8_t *)conv->work + at;
    _mm256_storeu_si256((void *)even, _mm256_and_si256(bytes, _mm256_set1_epi16(ABR_BYTE_MAX)));
    _mm256_storeu_si256((void *)(even + AVX2_PLANE_SIZE), _mm256_srli_epi16(bytes, 8));
}

AVX2 ABR_INLINE __m256i avx2_add(__m256i sum, __m256i products) {
    sum = _mm256_add_epi32(sum, products);
#ifdef ABR_GNU_C /* no instruction: it stops compilers from reordering until registers run out */
    __asm__("" : "+x"(sum));
#endif
    return sum;
}

AVX2 ABR_INLINE void avx2_tile(const abr_conv *conv, const abr_block *block, uint32_t channel,
                               uint32_t row, const uint32_t height) {
    const size_t step = conv->row_step;
    const uint8_t *input = (const uint8_t *)conv->work + row * step;
    const uint8_t *end = input + ABR_GROUP_INPUTS * conv->groups;
    const int8_t *weights = abr_block_weights(block);
    __m256i sums[AVX2_ROWS][2];
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        sums[line][0] = avx2_load(block->bias);
        sums[line][1] = avx2_load(block->bias + AVX2_LANES);
    }
    for (; input != end; input += ABR_GROUP_INPUTS, weights += ABR_GROUP_SIZE) {
        ABR_UNROLL for (size_t is_odd = 0; is_odd < 2; is_odd++) {
            __m256i taps[2];
            ABR_UNROLL for (int half = 0; half < 2; half++) {
                /* A byte earlier, the even weights are the high bytes. */
                taps[half] = _mm256_srai_epi16(avx2_load(weights + AVX2_BYTES * half - !is_odd), 8);
            }
            ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
                const uint8_t *pair = input + line * step + is_odd * AVX2_PLANE_SIZE;
                const __m256i inputs = _mm256_set1_epi32(abr_load_group(pair));
                ABR_UNROLL for (int half = 0; half < 2; half++) sums[line][half] =
                    avx2_add(sums[line][half], _mm256_madd_epi16(inputs, taps[half]));
            }
        }
    }
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        avx2_store(conv, block, sums[line], conv->output + (row + line) * conv->channels + channel,
                   abr_block_width(conv, channel));
    }
}

AVX2 static void avx2_part(const abr_conv *shared) {
    const abr_conv copy = *shared, *conv = &copy; /* which byte stores cannot alias */
    const uint32_t size = abr_conv_input_size(conv);
    if (size < AVX2_BYTES) {
        uint8_t padded[AVX2_BYTES] = {0};
        abr_memcpy(padded, conv->input, size);
        avx2_widen_at(&(abr_conv){.input = padded, .work = conv->work}, 0);
    } else {
        for (uint32_t at = 0; at + AVX2_BYTES < size; at += AVX2_BYTES) avx2_widen_at(conv, at);
        avx2_widen_at(conv, size - AVX2_BYTES);
    }
    ABR_CONV_BY_TILES(conv, avx2_tile, AVX2_ROWS);
}

void abr_conv_avx2(const abr_conv *conv) {
    const uint32_t one_row_size = ABR_GROUP_INPUTS * conv->groups;
    /* An odd step would swap the planes. No released network has one, or so long a window. */
    if (conv->row_step % 2 || one_row_size > AVX2_PLANE_SIZE) abr_conv_portable(conv);
    else abr_conv_in_parts(conv, AVX2_PLANE_SIZE - one_row_size, avx2_part);
}
#endif

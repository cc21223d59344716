/* AVX2. Bytes are widened to 16 bits first: vpmaddubsw would saturate on 255 x 127 twice. */
#include "../maths.h"

#include "kernel.h"

#ifdef ABR_HAS_X86
#include "x86.h"

#define AVX2 ABR_TARGET("avx2")
enum { AVX2_ROWS = 4 };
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

AVX2 ABR_INLINE void avx2_tile(const abr_conv *conv, const abr_block *block, uint32_t channel,
                               uint32_t row, const uint32_t height) {
    const uint8_t *input = conv->input + row * conv->row_step;
    const int8_t *weights = abr_block_weights(block);
    __m256i sums[AVX2_ROWS][2];
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        sums[line][0] = avx2_load(block->bias);
        sums[line][1] = avx2_load(block->bias + AVX2_LANES);
    }
    for (uint32_t group = 0; group < conv->groups;
         group++, input += ABR_GROUP_INPUTS, weights += ABR_GROUP_SIZE) {
        __m256i even[2], odd[2];
        ABR_UNROLL for (int half = 0; half < 2; half++) {
            const __m256i pairs = avx2_load(weights + ABR_GROUP_SIZE / 2 * half);
            even[half] = _mm256_srai_epi16(_mm256_slli_epi16(pairs, 8), 8);
            odd[half] = _mm256_srai_epi16(pairs, 8);
        }
        ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
            const __m256i four = _mm256_set1_epi32(abr_load_group(input + line * conv->row_step));
            const __m256i low = _mm256_and_si256(four, _mm256_set1_epi16(0xFF));
            const __m256i high = _mm256_srli_epi16(four, 8);
            ABR_UNROLL for (int half = 0; half < 2; half++) {
                const __m256i products = _mm256_add_epi32(_mm256_madd_epi16(low, even[half]),
                                                          _mm256_madd_epi16(high, odd[half]));
                sums[line][half] = _mm256_add_epi32(sums[line][half], products);
            }
        }
    }
    ABR_UNROLL for (uint32_t line = 0; line < height; line++) {
        avx2_store(conv, block, sums[line], conv->output + (row + line) * conv->channels + channel,
                   abr_block_width(conv, channel));
    }
}

AVX2 void abr_conv_avx2(const abr_conv *conv) { ABR_CONV_BY_TILES(conv, avx2_tile, AVX2_ROWS); }
#endif
